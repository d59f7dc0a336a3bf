"""Working the control room's desk as an operator does."""

from PySide6.QtWidgets import QPushButton

from tieline.app.panels.control_room.desk import RoomDesk


class Operator:
    def __init__(self, driver):
        self.driver = driver
        self.page = driver.workspace.page()
        self.desk = self.page.findChild(RoomDesk)
        self.orders, self.sheet = self.desk.orders, self.desk.sheet

    @property
    def frame(self):
        return self.driver.snapshot.frames["control-room"]

    def button(self, name):
        buttons = self.page.findChildren(QPushButton)
        return next(each for each in buttons if each.isVisible() and each.text() == name)

    def click_device(self, name):
        diagram = self.desk.pane.diagram
        self.driver.click(diagram, diagram.point_of_device(name))

    def choose(self, kind, name):
        if kind in ("open", "close", "tag", "untag"):
            self.click_device(name)
        else:
            self.driver.enter(self.desk.pane.search, name)
        self.driver.press(self.orders.buttons[kind])

    def order(self, kind, name):
        self.choose(kind, name)
        self.driver.press(self.orders.confirm)

    def run_on(self):
        self.driver.press(self.button("Run on"))

    def write(self, *steps):
        self.driver.side_tab(self.desk.tabs, self.sheet)
        for step in steps:
            self.driver.enter(self.sheet.typed, step)
        self.driver.settle()

    def lines(self):
        return [self.sheet.list.item(number).text() for number in range(self.sheet.list.count())]
