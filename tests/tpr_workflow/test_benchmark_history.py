import pytest
from django.db import connection

from benchmarks import history
from consultations.models import Case
from proposals.models import Tovr, TprChangeProposal, ValueChange
from tests.payloads import headway, tovr, train, value_change
from tests.proposals import snapshots


@pytest.mark.skipif(connection.vendor == "postgresql", reason="There it ends with VACUUM, which no transaction allows.")
def test_each_copy_of_a_case_has_its_own_models_and_rows(world):
    world.propose(**value_change(headway(), headway("4", "BONDST", "TOTCTRD")))
    world.open("XR", "tovr", **tovr(train()))
    history.multiply(3)
    counts = [model.objects.count() for model in (Case, TprChangeProposal, Tovr, ValueChange)]
    assert counts == [6, 3, 3, 6]
    snapshots.check_every_case()
