"""Messages that come back, in the shapes that mail systems give them. Each takes the message that was sent."""

DAEMON = "From: Mail Delivery System <MAILER-DAEMON@mx.example>\nTo: tpr@nr.example\n"


def _headers_of(sent):
    return sent.as_string().partition("\n\n")[0]


def report(sent, action="failed", status="5.1.1", whole=False):
    """RFC 3464, which Postfix, Exchange, Gmail and SES all follow."""
    returned = f"message/rfc822\n\n{sent.as_string()}" if whole else f"text/rfc822-headers\n\n{_headers_of(sent)}"
    return f"""{DAEMON}Subject: Delivery report
MIME-Version: 1.0
Content-Type: multipart/report; report-type=delivery-status; boundary="part"

--part
Content-Type: text/plain

<{sent["To"]}>: host mx.example said: s3cret-words-of-the-server

--part
Content-Type: message/delivery-status

Reporting-MTA: dns; mx.example

Final-Recipient: rfc822; {sent["To"]}
Action: {action}
Status: {status}
Diagnostic-Code: smtp; 550 {status} s3cret-words-of-the-server

--part
Content-Type: {returned}

--part--
""".encode()


def whole_report(sent):
    return report(sent, whole=True)


def report_with_a_new_id(sent):
    """SES replaces the Message-ID of what it relays."""
    lines = _headers_of(sent).splitlines()
    own = next(line for line in lines if line.startswith("Message-ID"))
    return report(sent).replace(own.encode(), b"Message-ID: <0102-abc@relay.example>")


def expiry(sent):
    return report(sent, status="4.4.7")


def qmail(sent):
    return f"""{DAEMON}Subject: failure notice

Hi. This is the qmail-send program at mx.example.
I'm afraid I wasn't able to deliver your message to the following addresses.

<{sent["To"]}>:
Sorry, no mailbox here by that name. (#5.1.1)

--- Below this line is a copy of the message.

{_headers_of(sent)}
""".encode()


def exim(sent):
    return f"""{DAEMON}X-Failed-Recipients: {sent["To"]}
Auto-Submitted: auto-replied
Subject: Mail delivery failed: returning message to sender

------ This is a copy of the message, including all the headers. ------

{_headers_of(sent)}
""".encode()


def delay(sent):
    return report(sent, action="delayed", status="4.4.1")


def receipt(sent):
    return report(sent, action="delivered", status="2.0.0")


def exim_delay(sent):
    return f"""{DAEMON}Subject: Warning: message 1abc delayed 24 hours
References: {sent["Message-ID"]}

This message was created automatically by mail delivery software.
The address to which the message has not yet been delivered is:

  {sent["To"]}

No action is required on your part.
""".encode()


def out_of_office(sent):
    return f"""From: {sent["To"]}
Return-Path: <>
Auto-Submitted: auto-replied
In-Reply-To: {sent["Message-ID"]}
Subject: Automatic reply

I am away. Your message could not be delivered to the following recipients:
{sent["To"]}
""".encode()


BOUNCES = (report, whole_report, report_with_a_new_id, expiry, qmail, exim)
OTHERS = (delay, receipt, exim_delay, out_of_office)
