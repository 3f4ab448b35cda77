"""The functions of `consultations.rows`, as a released program calls them."""

from django.utils import timezone

from consultations.models import Appeal, Consultee
from former_names.replaced import rows


def test_rows_are_fetched_by_a_value_or_a_list_in_the_tables_order(world):
    case = world.consulting("GW", "HX")
    assert rows.fetch(Consultee, case=case.pk) == list(case.consultees.order_by("id"))
    assert rows.fetch(Consultee, case=case.pk, organisation=["HX", "FL"]) == [world.consultee(case, "HX")]
    assert rows.fetch(Consultee, organisation=[]) == []


def test_an_update_writes_the_named_fields_or_all_of_them(world):
    case = world.consulting("GW")
    consultee = world.consultee(case, "GW")
    consultee.may_appeal = False
    consultee.opened_at = timezone.now()

    rows.update(consultee, "may_appeal")
    assert case.consultees.values_list("may_appeal", "opened_at").get() == (False, None)
    rows.update(consultee)
    assert case.consultees.get().opened_at == timezone.now()


def test_a_lone_inserted_row_is_given_its_id(world):
    case = world.propose()
    lone = Appeal(case=case, organisation_id="GW")
    rows.insert()
    rows.insert(lone)
    rows.insert(Appeal(case=case, organisation_id="HX"), Appeal(case=case, organisation_id="FL"))
    assert case.appeals.get(pk=lone.pk).organisation_id == "GW"
    assert case.appeals.count() == 3
