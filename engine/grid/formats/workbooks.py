"""An xlsx workbook, which may hold pandapower's tables or plain ones."""

from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.naming import naming
from tieline.engine.grid.formats.pandapower.excel_file import read_pandapower_excel
from tieline.engine.grid.formats.tables.finding import is_pandapowers
from tieline.engine.grid.formats.tables.reader import read_sheets
from tieline.engine.grid.network import Network


def read_workbook(document: Document) -> Network:
    with naming(document.name):
        read = read_pandapower_excel if is_pandapowers(document.data) else read_sheets
    return read(document)
