"""Whose fault a refusal is, for the replies of the common mail servers."""

import random

import pytest

from consultations.mail.replies import Blame, Reply, Stage, without_the_servers_words

AT_RCPT = {
    Blame.RECIPIENT: [
        "550 5.1.1 <a@gw.example>: Recipient address rejected: User unknown in local recipient table",
        "550 5.1.1 <sender@gw.example>: Recipient address rejected: User unknown in relay recipient table",
        "550 5.1.1 The email account that you tried to reach does not exist.",
        "550 5.1.10 RESOLVER.ADR.RecipientNotFound; Recipient not found by SMTP address lookup",
        "550 5.4.1 Recipient address rejected: Access denied. AS(201806281)",
        "501 5.1.3 Bad recipient address syntax",
        "552 5.2.2 The email account that you tried to reach is over quota.",
        "550 Unrouteable address",
        "550 No such user",
        "550 Requested action not taken: mailbox unavailable",
    ],
    Blame.SENDER: [
        "554 5.7.1 <a@gw.example>: Relay access denied",
        "454 4.7.1 <a@gw.example>: Relay access denied",
        "553 5.7.1 <tpr@nr.example>: Sender address rejected: not owned by user tpr",
        "550 5.1.0 <tpr@nr.example>: Sender address rejected: User unknown in local recipient table",
        "450 4.1.8 <tpr@nr.example>: Sender address rejected: Domain not found",
        "554 5.7.1 <unknown[192.0.2.1]>: Client host rejected: Access denied",
        "504 5.5.2 <localhost>: Helo command rejected: need fully-qualified hostname",
        "550 5.7.54 SMTP; Unable to relay recipient in non-accepted domain",
        "550 5.7.606 Access denied, banned sending IP [192.0.2.1]",
        "550 relay not permitted",
        "550 Verification failed for <tpr@nr.example>\nUnrouteable address\nSender verify failed",
        "530 5.7.0 Must issue a STARTTLS command first",
    ],
    Blame.MESSAGE: [
        "554 5.7.1 <a@gw.example>: Recipient address rejected: Access denied",
        "550 Administrative prohibition",
    ],
    Blame.PASSING: ["450 4.2.0 <a@gw.example>: Recipient address rejected: Greylisted", "452 4.2.2 Mailbox full"],
}
AT_DATA = {
    Blame.SENDER: [
        "554 5.2.252 SendAsDenied; tpr@nr.example not allowed to send as other@nr.example",
        "554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException",
        "550 5.7.60 SMTP; Client does not have permissions to send as this sender",
        "550 5.1.8 Access denied, bad outbound sender AS(42004)",
        "550 5.4.5 Daily user sending limit exceeded.",
        "554 Message rejected: Email address is not verified.",
        "454 Throttling failure: Daily message quota exceeded.",
        "421 4.7.0 Try again later, closing connection.",
    ],
    Blame.MESSAGE: ["552 5.3.4 Message size exceeds fixed limit", "554 5.7.1 Rejected as spam", "550 No such user"],
    Blame.PASSING: ["451 4.3.0 Error: queue file write error"],
}
AT_MAIL = {
    Blame.SENDER: ["530 5.7.57 Client not authenticated to send mail", "550 No such user", "451 Later"],
    Blame.MESSAGE: ["552 5.3.4 Message size exceeds fixed limit"],
}


def reply_of(line):
    return Reply(int(line[:3]), line[4:])


@pytest.mark.parametrize(
    ("stage", "table"), [(Stage.RECIPIENT, AT_RCPT), (Stage.MESSAGE, AT_DATA), (Stage.SENDER, AT_MAIL)]
)
def test_only_a_refusal_of_the_recipient_is_laid_to_the_recipient(stage, table):
    expected = {line: blame for blame, lines in table.items() for line in lines}
    assert {line: reply_of(line).blame(stage) for line in expected} == expected


def test_a_secret_anywhere_in_a_reply_is_never_repeated():
    chance = random.Random(14)
    lines = [line for table in (AT_RCPT, AT_DATA) for group in table.values() for line in group]
    for _ in range(500):
        secret = "".join(chance.choices("abcXYZ0123456789.£", k=12))
        words = chance.choice(lines).split(" ")
        words.insert(chance.randint(1, len(words)), secret)
        line = " ".join(words)
        assert secret[:6] not in repr(reply_of(line)) + without_the_servers_words(line)
        assert reply_of(line).summary.startswith(line[:3])
