"""Write the Parquet fixtures: one made-up table, as other tools save it. Needs pyarrow, polars and duckdb."""

import datetime
import decimal
from pathlib import Path
from typing import Any

import duckdb
import polars
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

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


def main() -> None:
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
    write("refuse-BYTE_STREAM_SPLIT", plain, use_dictionary=False, use_byte_stream_split=["price"])
    write("refuse-LZ4", plain, compression="lz4")
    write("refuse-nested", table(price=[[1.0]] * ROWS))


if __name__ == "__main__":
    main()
