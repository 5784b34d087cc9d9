"""Write the fixtures: one made-up table, as other tools save it. README.md lists the tools."""

import datetime
import decimal
from pathlib import Path
from typing import Any

import duckdb
import openpyxl
import polars
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import xlsxwriter
import xlwt

HERE = Path(__file__).parent
ROWS = 300


def table(**replaced: Any) -> pa.Table:
    columns: dict[str, Any] = {
        "sale_id": [f"S{i:04d}" for i in range(ROWS)],
        "sale_date": days(),
        "price": [100000 + 250.5 * i for i in range(ROWS)],
        "district": [None if i % 7 == 0 else str(75101 + i % 20) for i in range(ROWS)],
    }
    return pa.table(columns | replaced)


def days() -> list[datetime.date]:
    return [datetime.date(2021, 1, 1) + datetime.timedelta(days=i) for i in range(ROWS)]


def write(name: str, data: pa.Table, **options: Any) -> None:
    pq.write_table(data, HERE / f"{name}.parquet", **options)


def titled_rows() -> list[list[Any]]:
    """Long notes with wide characters make an .xls file's strings run on over several records."""
    rows = [[*row.values(), f"{i} " + ("Łódź " if i % 3 else "Lodz ") * 9] for i, row in enumerate(table().to_pylist())]
    return [["Made-up sales"], [], ["Sale ID", "Sale\nDate", "PRICE", "District", "Note"], *rows[:100], [], *rows[100:]]


RATES: list[list[Any]] = [["date", "RATE", "NAV"], [datetime.date(2021, 1, 4), 0.0007, 1.234], [datetime.date(2021, 1, 5), -0.035, 1000]]


def workbooks() -> None:
    book = openpyxl.Workbook()
    book.active.append(["See the next sheet."])
    sheet = book.create_sheet("Sales")
    for row in titled_rows():
        sheet.append(row)
    book.save(HERE / "read-openpyxl.xlsx")

    options = {"date_1904": True, "constant_memory": True, "default_date_format": '[$-40C]d" "mmmm yyyy;@'}
    with xlsxwriter.Workbook(HERE / "read-1904-inline.xlsx", options) as streamed:
        sheet = streamed.add_worksheet()
        for number, row in enumerate(titled_rows()):
            sheet.write_row(number, 1, row)
    with xlsxwriter.Workbook(HERE / "rates.xlsx", {"default_date_format": "dd/mm/yy"}) as streamed:
        for name in ("Rates", "Copy"):
            sheet = streamed.add_worksheet(name)
            for number, row in enumerate(RATES):
                sheet.write_row(number, 0, row)
                sheet.write(number, 1, row[1], streamed.add_format({"num_format": "0.000%"}))
            sheet.write_formula(2, 2, "=500*2", None, 1000)

    for name, rows in (("read-xlwt", titled_rows()), ("rates", RATES)):
        old = xlwt.Workbook()
        sheet = old.add_sheet("Rates" if rows is RATES else "Sales")
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                shown = "0.00%" if rows is RATES and column == 1 else '#,##0.00" days"'
                sheet.write(number, column, value, xlwt.easyxf(num_format_str="D-MMM-YY" if isinstance(value, datetime.date) else shown))
        old.save(HERE / f"{name}.xls")


def main() -> None:
    workbooks()
    plain = table()
    midnights = plain["sale_date"].cast(pa.timestamp("ns"))
    prices = [decimal.Decimal(str(p)) for p in plain["price"].to_pylist()]
    small = {"data_page_size": 64, "write_batch_size": 16, "row_group_size": 120}
    write("read-small-pages", plain, use_dictionary=False, compression="snappy", **small)
    write("read-pages-v2", plain, data_page_version="2.0", compression="zstd", **small)
    write("read-zoned", table(sale_date=pc.assume_timezone(midnights, "Europe/Paris")), compression="gzip")
    write("read-int96", table(sale_date=midnights), use_deprecated_int96_timestamps=True, compression="brotli")
    write("read-decimal", table(price=pa.array(prices, pa.decimal128(20, 2)), tags=[[1, 2]] * ROWS))
    write("read-floats", table(price=plain["price"].cast(pa.float32()), district=plain["district"].cast(pa.float64())))
    polars.DataFrame(plain).write_parquet(HERE / "read-polars.parquet")
    duckdb.from_arrow(plain).write_parquet(str(HERE / "read-duckdb.parquet"))
    plain.to_pandas(date_as_object=False).astype({"district": "category"}).set_index("sale_id").to_parquet(HERE / "read-pandas.parquet")
    duckdb.sql(f"COPY plain TO '{HERE / 'read-duckdb-v2.parquet'}' (PARQUET_VERSION v2, COMPRESSION lz4, DICTIONARY_SIZE_LIMIT 0)")
    write("read-split", plain, use_dictionary=False, use_byte_stream_split=["price", "sale_date"], compression="lz4", **small)
    deltas = {"sale_id": "DELTA_BYTE_ARRAY", "sale_date": "DELTA_BINARY_PACKED", "district": "DELTA_LENGTH_BYTE_ARRAY"}
    write("read-deltas", plain, use_dictionary=False, column_encoding=deltas, compression="none")
    odd = {"address": pa.nulls(ROWS, pa.string()), "owner": [{"names": [{"a": 1}], "born": None}] * ROWS}
    write("read-empty-pages", pa.table(odd | plain.to_pydict()), use_dictionary=False, data_page_version="2.0", compression="snappy")
    write("read-checksums", plain, use_dictionary=False, write_page_checksum=True, compression="none")
    write("refuse-nested", table(price=[[1.0]] * ROWS))


if __name__ == "__main__":
    main()
