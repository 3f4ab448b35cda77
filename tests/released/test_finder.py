"""Each kind of row in a table of former names, tried on a made-up package in an interpreter of its own."""

import shutil
import subprocess
import sys
from textwrap import dedent

import pytest

from tests.released.records import ROOT

FILES = {
    "former_names/table.py": """
        MODULES = {
            "depot.old": "depot.shed.trains",
            "depot.yard.old": "depot.shed.trains",
        }
        NAMES = {
            "depot.shed.trains": {"Unit": "depot.shed.trains:Train", "couple": "depot.adapters:couple"},
            "depot.shed": {"Unit": "depot.shed.trains:Train"},
            "depot.gone": {"Unit": "depot.shed.trains:Train", "describe": "depot.shed.trains:Train.describe"},
        }
        MEMBERS = {
            "depot.shed.trains": {
                "Train.size": "cars",
                "Train.show": "describe",
                "Train.doubled": "depot.adapters:doubled",
                "Train.metres": "depot.adapters:metres",
                "Train.LIMIT": "depot.adapters:LIMIT",
            },
        }
        FIELDS = {"depot.models": {"Job.lease": "leased_until"}}
    """,
    "depot/__init__.py": """
        import former_names

        former_names.install(__name__)
    """,
    "depot/shed/__init__.py": """
        __all__ = ["ROADS"]
        ROADS = 4

        def __getattr__(name):
            if name == "lazy":
                return "its own"
            raise AttributeError(name)
    """,
    "depot/shed/trains.py": """
        from dataclasses import dataclass

        def speed():
            return 125

        @dataclass
        class Train:
            cars: int

            def describe(self):
                return f"{self.cars} cars at {speed()}"
    """,
    "depot/adapters.py": """
        from depot.shed.trains import Train

        LIMIT = 12

        def couple(first, second):
            return Train(first.cars + second.cars)

        def doubled(train):
            return couple(train, train)

        metres = property(lambda train: train.cars * 20, lambda train, metres: setattr(train, "cars", metres // 20))
    """,
    "depot/models.py": """
        from django.db import models

        class Job(models.Model):
            leased_until = models.IntegerField()
    """,
    # What git leaves of a package that has been removed.
    "depot/gone/__pycache__/stale.pyc": "",
}

PROGRAMS = {
    "import a.b.c gives the one module": """
        import depot.old, depot.yard.old, depot.shed.trains
        assert depot.old is depot.yard.old is depot.shed.trains
        assert depot.old.__name__ == depot.old.__spec__.name == "depot.shed.trains"
    """,
    "from package import module": """
        from depot import old
        from depot.yard import old as same
        assert old is same and old.speed() == 125
    """,
    "a renamed name is the same object, by any path": """
        from depot.old import Unit
        from depot import gone, shed
        from depot.shed.trains import Train
        assert Unit is gone.Unit is shed.Unit is Train
        assert gone.describe is Train.describe
    """,
    "a star import brings former names and present ones": """
        from depot.old import *
        assert couple(Unit(4), Train(5)).cars == 9
        for source, expected in (("shed", {"ROADS", "Unit"}), ("gone", {"Unit", "describe"})):
            found = {}
            exec(f"from depot.{source} import *", found)
            assert found.keys() - {"__builtins__"} == expected
    """,
    "an unknown name is still an error": """
        from unittest import TestCase
        import depot.old, depot.gone, depot.shed
        assert not hasattr(depot.old, "nothing") and not hasattr(depot.gone, "nothing")
        TestCase().assertRaises(ModuleNotFoundError, __import__, "depot.yard.nothing")
        assert depot.shed.lazy == "its own"
    """,
    "an adapter is loaded only when it is used": """
        import sys, depot.old
        assert "depot.adapters" not in sys.modules
        depot.old.couple
        assert "depot.adapters" in sys.modules
    """,
    "members are read, called and set": """
        from depot.old import Unit
        train = Unit(4)
        assert (train.size, train.show(), Unit.show(train)) == (4, "4 cars at 125", "4 cars at 125")
        assert (train.doubled().cars, train.metres, train.LIMIT, Unit.LIMIT) == (8, 80, 12, 12)
        train.size = 5
        assert train.cars == 5
        train.metres = 200
        assert train.cars == 10
    """,
    "a patch through a former path takes effect and is undone": """
        from unittest import mock
        with mock.patch("depot.old.speed", return_value=60):
            from depot.shed.trains import Train
            train = Train(2)
            assert train.describe() == "2 cars at 60"
        with mock.patch.object(train, "show", return_value="patched"), mock.patch.object(train, "doubled", int):
            assert (train.describe(), train.doubled()) == ("patched", 0)
        with mock.patch("depot.old.Unit"), mock.patch("depot.old.Train.show"):
            pass
        from depot.old import Unit
        assert (Unit, train.show(), train.doubled().cars) == (Train, "2 cars at 125", 4)
    """,
    "a pickle that names a former path loads": r"""
        import pickle
        train = pickle.loads(b"cdepot.old\nUnit\n(I3\ntR.")
        assert train.describe() == "3 cars at 125"
        assert b"depot.shed.trains" in pickle.dumps(train)
    """,
    "a renamed field of a model works in queries": """
        import django
        from django.conf import settings
        from django.db import connection
        database = {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}
        settings.configure(INSTALLED_APPS=["depot"], DATABASES={"default": database})
        django.setup()
        from depot.models import Job
        with connection.schema_editor() as editor:
            editor.create_model(Job)
        Job.objects.create(lease=3)
        Job(lease=5).save()
        assert Job.objects.filter(lease__lt=4).update(lease=7) == 1
        assert list(Job.objects.order_by("lease").values_list("lease", flat=True)) == [5, 7]
        assert Job.objects.get(leased_until=7).lease == 7
    """,
}


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("depot")
    shutil.copytree(ROOT / "former_names", folder / "former_names", ignore=shutil.ignore_patterns("__pycache__"))
    for name, source in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(dedent(source))

    def run(*arguments):
        return subprocess.run([sys.executable, "-E", *arguments], cwd=folder, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_program_written_for_the_former_names_runs(python, program):
    result = python("-c", dedent(PROGRAMS[program]))
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("module", ["depot.old", "depot.yard.old", "depot.shed.trains"])
def test_python_runs_a_module_by_its_former_path(python, module):
    result = python("-m", module)
    assert (result.returncode, result.stderr) == (0, "")
