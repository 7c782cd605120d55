"""The gap filler on real measurements that were hidden from it."""
