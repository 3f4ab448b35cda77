"""Small schedule spreadsheets."""

HEADING = "uid,train,operator,timing_load,runs_from,runs_to,days,location,arrive,depart,pass,line,platform,pathing"


def train(code, *calls, uid=None, load="345", first="2026-11-02", last=None, days="Daily", operator="XR"):
    """Each call is the cells from `location` on, such as "BONDST,08:02½,08:03"."""
    start = f"{code if uid is None else uid},{code},{operator},{load},{first},{last or first},{days}"
    return "".join(f"{start},{call}\n" for call in calls)


def sheet(*trains):
    return f"{HEADING}\n{''.join(trains)}".encode()


def clock(seconds):
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def shuttle(code, departs, line="", platform="", **details):
    """Paddington to Bond Street at the SRT, so that it is checked for headway at Paddington alone."""
    calls = f"PADTLL,,{clock(departs)},,{line},{platform}", f"BONDST,{clock(departs + 150)},,,,{platform}"
    return train(code, *calls, **details)
