"""Imports BPLAN."""

from participants.models import Network
from planning.errors import InputError
from planning.formats.bplan.files import lines_of
from planning.formats.bplan.reader import Extract
from planning.phrases import counted
from rulebook import bplan
from rulebook.imports.job import RunningImport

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
