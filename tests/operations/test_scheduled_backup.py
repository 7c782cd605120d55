"""The manual's backup unit runs as the services do, so it backs up their store."""

import os
import re
import subprocess
from pathlib import Path

from tests.support import cli, exported
from tests.test_docs import page

MANUAL = page("docs/how-to/operations.md") + page("docs/how-to/backups.md")


def test_the_backup_unit_has_the_services_settings_and_keeps_a_month(validated, monkeypatch):
    units = re.findall(r"```ini\n(.*?)```", MANUAL, re.S)
    service, backup = (unit for unit in units if "[Service]" in unit)
    settings = re.compile("^(?:User|WorkingDirectory|EnvironmentFile)=.*", re.M)
    assert settings.findall(backup) == settings.findall(service)
    assert len(settings.findall(backup)) == 3

    Path("safe").mkdir()
    old = Path("safe/store-20200101T050000Z.gpkg")
    old.touch()
    os.utime(old, (0, 0))
    monkeypatch.setenv("VGI_SOLAR_DB", str(validated))
    copy, prune = re.findall("^ExecStart=(.*)", backup.replace("/mnt/safe", "safe"), re.M)
    cli(*copy.split()[1:])
    subprocess.run(prune.split(), check=True)
    (kept,) = Path("safe").iterdir()
    assert exported("stations", "--db", kept).equals(exported("stations"))
