"""Imports BPLAN."""

from collections import defaultdict

from participants.models import Network
from planning.errors import InputError
from planning.formats.bplan.files import lines_of
from planning.formats.bplan.reader import Extract
from planning.phrases import counted, listed_with
from rulebook import bplan
from rulebook.imports.job import RunningImport
from rulebook.territory import Territory
from rulebook.territory.holdings import in_words

_OWNER = "nr"
# The share of the work that reading takes.
_READING = 0.9


def is_for(network: Network) -> bool:
    """BPLAN is Network Rail's and every network's trains are checked by it, so no other manager may replace it."""
    return network.pk == _OWNER or not Network.objects.filter(pk=_OWNER).exists()


def import_bplan(job: RunningImport) -> None:
    if not is_for(job.row.network):
        raise InputError("BPLAN serves every network. Network Rail imports it, into its own.")

    def reading() -> None:
        job.progress("Reading BPLAN", _READING * job.file.position / job.file.size)

    extract = Extract()
    warnings = extract.read(lines_of(job.file, reading))
    if extract.is_cut_short:
        raise InputError(*warnings, "Fetch it again. To load part of an extract, leave out its PIF and PIT lines.")
    if not extract.tables:
        raise InputError("The file has no LOC, NWK, PLT, TLD or TLK rows.")
    warnings += _leave_out_others_srts(extract, job.row.network)
    tables = bplan.stage(extract, job.row, lambda done: job.progress("Storing", _READING + (1 - _READING) * done))
    warnings += [
        f"The {table.name} table is taken as a part, so what it lacks is reported as not checked."
        for table in tables
        if not table.whole
    ]
    with job.taking_effect() as row:
        bplan.make_live(tables)
        row.summary = f"Loaded {', '.join(counted(table.rows, f'{table.name} row') for table in tables)}."
        row.warnings = warnings


def _leave_out_others_srts(extract: Extract, network: Network) -> list[str]:
    """Those of a manager that lists its own, and for which this one does not act. Gives a warning for each manager."""
    territory = Territory()
    links: dict[Network, list[str]] = defaultdict(list)
    rows: dict[Network, int] = defaultdict(int)
    for origin, destination in extract.links():
        if not (territory.rules.lists_srts_at(origin) and territory.rules.lists_srts_at(destination)):
            continue
        owners = territory.holding_of_places((origin, destination)).owners
        if owners and network.manager not in owners[0].managers:
            links[owners[0]].append(f"{origin} to {destination}")
            rows[owners[0]] += extract.leave_out_link(origin, destination)
    return [
        f"Left out {counted(rows[owner], 'TLK row')} on {in_words([owner])}, whose manager sets its own SRTs: "
        f"{listed_with(names)}."
        for owner, names in links.items()
    ]
