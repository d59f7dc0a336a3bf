"""The profiles that SimBench saves inside a network, as tables that a user might have given."""

import csv
import io
import json

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.grid.network import Network


def saved_table(network: Network, kind: str) -> Document:
    """As CSV, so that it is checked, and its times are read, as any other table's are."""
    name = f"{network.name}'s {kind} profiles"
    text = io.StringIO()
    try:
        content = json.loads(network.saved_profiles[kind], parse_float=str)
        rows = csv.writer(text, delimiter=";", lineterminator="\n")
        rows.writerow(content["columns"])
        rows.writerows(content["data"])
    except (ValueError, KeyError, TypeError, RecursionError, csv.Error):
        raise InputError(
            f"{name} are damaged. Save the network again with pandapower.to_json."
        ) from None
    return Document(name, text.getvalue().encode(errors="replace"))
