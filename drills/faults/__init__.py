"""Every kind of fault. Each is a context: it strikes on entry, lasts through the block, and is mended on leaving."""

from drills.faults import deadlines, kills, mail, storage
from drills.faults.fault import Fault
from drills.installation import Installation

ALL = (
    kills.kill_the_worker_in_a_validation,
    kills.kill_the_web_servers,
    kills.kill_beat,
    kills.kill_the_deadline_workers,
    kills.empty_and_kill_redis,
    kills.kill_the_database,
    mail.kill_the_workers_before_smtp_takes_a_mail,
    mail.kill_the_workers_after_smtp_takes_a_mail,
    mail.kill_the_database_as_smtp_takes_a_mail,
    mail.have_smtp_defer_and_then_stop,
    mail.refuse_a_recipient,
    mail.refuse_the_sender,
    mail.bounce_a_notice,
    storage.fill_the_disk,
    storage.stall_the_store,
    deadlines.refuse_the_sender_across_a_deadline,
    deadlines.stop_everything_across_a_deadline,
)


def possible_on(stack: Installation) -> list[Fault]:
    return [fault for fault in ALL if fault.is_possible(stack)]
