"""Writes the files beside it, as other programs save them. Needs pyarrow, fastparquet, openpyxl and LibreOffice."""
import os
import subprocess
import tempfile
from datetime import date, datetime, timezone
from decimal import Decimal
from uuid import UUID

import fastparquet
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from openpyxl.utils.datetime import CALENDAR_MAC_1904

os.chdir(os.path.dirname(os.path.abspath(__file__)))


def save(name, columns, **options):
    pq.write_table(pa.table(columns), f"{name}.parquet", write_statistics=False, **options)


numbers = [Decimal(4070), Decimal(52), None]
save("decimals", {
    "short": pa.array(numbers, pa.decimal32(9, 2)),
    "medium": pa.array(numbers, pa.decimal64(18, 0)),
    "spark": pa.array(numbers, pa.decimal128(38, 18)),
    "bigquery": pa.array(numbers, pa.decimal256(76, 38)),
})

uuids = [UUID("0b9e4f5c-7d21-4c3a-9f60-1a2b3c4d5e6f").bytes, None]
save("uuids", {
    "marked": pa.array(uuids, pa.uuid()),
    "fixed": pa.array(uuids, pa.binary(16)),
    "bare": pa.array(uuids, pa.binary()),
    "text": pa.array([b"0b9e4f5c-7d21-4c3a-9f60-1a2b3c4d5e6f", None], pa.binary()),
})

# Half past midnight in London, on Monday 12 May 2025.
instant = datetime(2025, 5, 11, 23, 30, tzinfo=timezone.utc)
zones = {"london": "Europe/London", "utc": "UTC", "etc": "Etc/UTC", "gmt": "GMT", "zero": "+00:00", "one": "+01:00"}
save("zones", {name: pa.array([instant], pa.timestamp("us", zone)) for name, zone in zones.items()})

unread = {
    "half": pa.array([1.5], pa.float32()).cast(pa.float16()),
    "wide": pa.array([Decimal(1)], pa.decimal256(60, 2)),
    "json": pa.array(["{}"], pa.json_()),
    "map": pa.array([[("a", 1)]], pa.map_(pa.string(), pa.int8())),
    "nothing": pa.nulls(1),
    "tensor": pa.ExtensionArray.from_storage(pa.fixed_shape_tensor(pa.int8(), [2]), pa.array([[1, 2]], pa.list_(pa.int8(), 2))),
    "not_text": pa.array([b"\xff\xfe"]).view(pa.string()),
}
wanted = {"pupil": ["P7"], "day": pa.array([instant], pa.timestamp("us", "Europe/London"))}
for name, column in unread.items():
    save(f"unread-{name}", {name: column, **wanted})
pq.write_table(pa.Table.from_arrays([[1], [2], ["P7"], [date(2025, 5, 12)]], ["x", "x", "pupil", "day"]), "unread-twice.parquet")

save("empty-bare", {})
pd.DataFrame(index=pd.Index([], dtype="int64")).to_parquet("empty-index.parquet", index=True)

days = pd.to_datetime(["2025-05-12 00:00", "2025-05-13 13:15", None]).as_unit("ns")
fastparquet.write("int96.parquet", pd.DataFrame({"pupil": ["P7", "P8", "P9"], "day": days}), times="int96")

# Formulas with no results, for LibreOffice to calculate and save as its own.
book = openpyxl.Workbook()
book.epoch = CALENDAR_MAC_1904
rows = [["Summer term"], ["pupil", "day", "mark"], [42, date(2025, 5, 12), "/"], [None, "=B3+1", "L"]]
for row in [*rows, ["Zoë & co", "=B3+2", '="I"&"01"']]:
    book.active.append(row)
book.active["A3"].number_format = "00000"
book.active.merge_cells("A1:C1")
book.active.merge_cells("A3:A4")
with tempfile.TemporaryDirectory() as folder:
    book.save(f"{folder}/libreoffice.xlsx")
    profile = f"-env:UserInstallation=file://{folder}/profile"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "xlsx", f"{folder}/libreoffice.xlsx"], check=True)
