"""Sets up an empty installation by its checklist, with a real timetable."""

import re
from datetime import date, datetime, timedelta

from playwright.sync_api import expect

from drills.processes import eventually
from planning.phrases import LONDON

ADMINISTRATOR = "admin@nr.example"
PASSWORD = "a long pass phrase"
REAL_FRIDAY = date(2020, 3, 20)
PEOPLE = """Organisation code,Organisation name,Notice address,Email,Name,Role
NR,,,planner@nr.example,NR planner,Decision maker
GW,Great Western Railway,notices@gw.example,planner@gw.example,GW planner,Planner
HX,Heathrow Express,,planner@hx.example,HX planner,Planner
XC,CrossCountry,,planner@xc.example,XC planner,Planner
XR,Elizabeth line,,planner@xr.example,XR planner,Planner
"""
# Where each kind of CIF record has its dates, and how it writes them.
_DATES = {"HD": ((22, 48, 54), "%d%m%y"), "BS": ((9, 15), "%y%m%d")}


def moved(cif, by):
    lines = []
    for line in cif.splitlines():
        columns, layout = _DATES.get(line[:2], ((), ""))
        for column in columns:
            day = datetime.strptime(line[column : column + 6], layout).replace(tzinfo=LONDON) + by
            line = line[:column] + day.strftime(layout) + line[column + 6 :]
        lines.append(line)
    return "\n".join(lines) + "\n"


class DayOne:
    """Each step starts from the first page, signed in as the administrator. `friday` stands for 2020-03-20."""

    planners_password = PASSWORD

    def __init__(self, service, planner, smtp, cif):
        self.service = service
        self.planner = planner
        self.page = planner.page
        self.smtp = smtp
        self.cif = cif
        today = datetime.now(LONDON).date()
        weeks = round((today - REAL_FRIDAY).days / 7) + 3
        self.friday = REAL_FRIDAY + timedelta(weeks=weeks)

    def set_up(self):
        """Every step before the first cases."""
        self.install()
        self.send_a_test_message()
        self.load_the_people()
        self.import_the_timetable()
        self.accept_the_suggested_routes()
        self.allow_booked_times()

    def install(self):
        """As docs/running.md says."""
        self.service.environment |= {"EMAIL_HOST": "127.0.0.1", "EMAIL_PORT": str(self.smtp.port)}
        made = self.service.tpr("createadmin", ADMINISTRATOR).stdout
        self.administrators_password = re.search(r"Password: (\S+)", made)[1]
        self.service.start("serve")
        self.sign_in_as_administrator()
        self.planner.sees("Set up TPR Workflow")
        self.planner.sees("0 of 9 steps completed")
        self.planner.check_page()

    def sign_in_as_administrator(self):
        self.planner.sign_in(ADMINISTRATOR, "/", self.administrators_password)

    def open_step(self, title):
        self.page.goto(self.service.address)
        self.planner.follow(title)

    def expect_status(self, title, status):
        self.page.goto(f"{self.service.address}/settings/checklist/")
        step = self.page.locator(".task-list > li").filter(has_text=title)
        expect(step.locator(".task-status")).to_have_text(status)

    def upload(self, label, name, text):
        file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        self.page.get_by_label(label, exact=True).set_input_files(file)

    def send_a_test_message(self):
        self.open_step("Send a test message")
        self.planner.press("Send a test message")
        self.planner.sees("The mail server accepted it")
        assert [message["Subject"] for message in self.smtp.to(ADMINISTRATOR)] == ["A test message from TPR Workflow"]

    def load_the_people(self):
        self.open_step("Add their people")
        self.upload("Sheet", "people.csv", PEOPLE)
        self.planner.press("Preview the changes")
        self.planner.sees("Will be invited, with the role decision maker")
        self.planner.check_page()
        self.planner.press("Load the sheet")
        self.planner.sees("4 organisations added, 5 invitations made")

    def import_the_timetable(self):
        self.open_step("Import the timetable")
        self.planner.tick("Network Rail")
        self.upload("File", "western.cif", moved(self.cif.read_text(), self.friday - REAL_FRIDAY))
        self.planner.press("Start the import")
        self.planner.sees("Loaded 726 schedules")

    def accept_the_suggested_routes(self):
        self.open_step("Choose the operators' routes")
        self.planner.sees("It has 571 schedules in the timetable")
        self.planner.check_page()
        self.planner.press("Add those ticked")
        self.planner.sees("The timetable suggests nothing that is not here already")

    def allow_booked_times(self):
        self.open_step("Check the rules")
        self.planner.sees("No SRTs are loaded")
        self.planner.follow("Choose whether booked running times count")
        self.planner.tick("Count booked running times as checked")
        self.planner.press("Save as reviewed")
        self.planner.sees("The figures of Network Rail are saved")

    def accept_invitation(self, code):
        """Sets the planner's password to PASSWORD from the link in their mail, and signs them in."""
        invitation = eventually(lambda: self.smtp.to(f"planner@{code.lower()}.example"))[0]
        self.page.context.clear_cookies()
        self.page.goto(re.search(r"http://\S+/key/\S+", invitation.get_content())[0])
        for box in self.page.locator("input[type=password]").all():
            box.fill(PASSWORD)
        self.page.locator("main form button").click()
        self.page.wait_for_url("**/done/")
        self.planner.sign_in(code, "/", PASSWORD)

    def consult_on_gw900(self):
        self.open_step("Consult on a change")
        self.planner.tick("Network Rail")
        search = self.page.get_by_label("Routes affected")
        search.fill("fishguard")
        search.press("Enter")
        expect(self.page.get_by_role("button", name="Remove GW900")).to_be_visible()
        for name, text in {
            "title": "Dwell at Newport",
            "reasons": "Measured dwells are longer.",
            "statement": "Plan 2 minutes.",
            "implementation_date": str(self.friday + timedelta(weeks=52)),
        }.items():
            self.page.locator(f"[name={name}]").fill(text)
        self.planner.press("Submit")
        self.planner.follow("Notify those affected")
        ticked = self.page.locator("[name=consultees]:checked")
        expect(ticked).to_have_count(1)
        expect(ticked).to_have_value("GW")
        self.planner.press("Send the notice")
        eventually(lambda: [mail for mail in self.smtp.to("notices@gw.example") if "Answer by" in mail["Subject"]])
