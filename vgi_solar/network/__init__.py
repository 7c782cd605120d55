"""What a station is compared with: satellites, its neighbours and the network estimate."""
