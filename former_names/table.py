"""The table of former names. The project's own code uses none of them, but for its released migrations."""

# A module that has moved, whole.
MODULES = {
    "consultations.append_only": "consultations.models.append_only",
    "consultations.attachments": "consultations.record.attachments",
    "consultations.bulk": "consultations.inbox.bulk",
    "consultations.calendar_feed": "consultations.inbox.calendar_feed",
    "consultations.deadlines": "consultations.clocks.deadlines",
    "consultations.digests": "consultations.mail.digests",
    "consultations.export": "consultations.cases.export",
    "consultations.figures": "consultations.clocks.figures",
    "consultations.filters": "consultations.cases.filters",
    "consultations.kept_uploads": "consultations.forms.kept_uploads",
    "consultations.notices": "consultations.mail.notices",
    "consultations.outbox": "consultations.mail.outbox",
    "consultations.permissions": "consultations.engine.permissions",
    "consultations.present": "foundation.current_time",
    "consultations.reading": "consultations.cases.reading",
    "consultations.reminders": "consultations.clocks.reminders",
    "consultations.response_sheet": "consultations.inbox.response_sheet",
    "consultations.search": "consultations.record.search",
    "consultations.step": "consultations.record.step",
    "consultations.sweep": "consultations.engine.sweep",
    "consultations.team": "consultations.inbox.team",
    "consultations.timing": "consultations.clocks.timing",
    "consultations.todo": "consultations.inbox.todo",
    "consultations.visibility": "consultations.record.visibility",
    "consultations.wording": "consultations.record.wording",
    "planning.access_proposal": "planning.trains.access_proposal",
    "planning.changes": "planning.rules.changes",
    "planning.milestones": "planning.dates.milestones",
    "planning.running_dates": "planning.dates.running_dates",
    "planning.schedule": "planning.trains.schedule",
    "planning.slot_changes": "planning.trains.slot_changes",
    "planning.timetable": "planning.trains.timetable",
    "planning.timing_a_train": "planning.drafting.timing_a_train",
    "planning.tovr_clock": "planning.dates.tovr_clock",
    "planning.windows": "planning.trains.windows",
    "planning.working_days": "planning.dates.working_days",
    "proposals.adoption": "proposals.rule_changes.adoption",
    "proposals.changes": "proposals.rule_changes.changes",
    "proposals.rivals": "proposals.rule_changes.rivals",
    "rulebook.api.base": "foundation.api",
    "rulebook.pages.downloads": "foundation.downloads",
    "rulebook.waking": "foundation.waking",
}

# By the module's current name, or its last one if it is gone: a name that it had, and "module:name" for it now.
NAMES: dict[str, dict[str, str]] = {
    "consultations.api.serializers": {
        "EventSerializer": "consultations.feed.serializers:EventSerializer",
        "FeedEventSerializer": "consultations.feed.serializers:FeedEventSerializer",
    },
    "planning.aside": {"T": "planning.second_core:T", "aside": "planning.second_core:start_on_second_core"},
    "planning.checks.geography.legs": {"Leg": "planning.checks.geography.legs:LegWays"},
    "planning.formats.bplan.rows": {"Row": "planning.formats.bplan.rows:BplanRow"},
    "planning.formats.tables": {"Row": "planning.formats.tables:TableRow"},
    "planning.published.rows": {"Row": "planning.published.rows:PrintedRow"},
    "planning.rules.leg_srts": {"Leg": "planning.rules.leg_srts:SrtLeg"},
    "planning.rules.sections": {"Leg": "planning.rules.sections:RouteLeg"},
    "planning.values": {"frozen": "planning.values:value_object"},
}

# By the module that now defines a class: "Class.member", and the member's new name or "module:name" of a stand-in.
MEMBERS: dict[str, dict[str, str]] = {}
