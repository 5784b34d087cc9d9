package tabular

import "fmt"

// The limits of a file. Past one it is refused, so that no file can exhaust a function's memory or disk.
const (
	MaxBytes   = 5_000_000_000 // as sent, and again once unpacked
	MaxRows    = 100_000_000
	MaxColumns = 16_384
	MaxCell    = 4 << 10 // bytes, in a column that is read

	maxRow   = 16 << 20 // bytes of one row of text, or of one element of a workbook
	maxFiles = 10_000   // in an archive or folder
	// maxHeld bounds what must be in memory whole: a Parquet page or footer, a workbook's strings, an .xls file.
	maxHeld = 256 << 20
	// maxDictionary is the values of a Parquet dictionary that take maxHeld bytes as cells.
	maxDictionary = 1 << 23
	// Past maxHeld, a file may unpack to maxRatio times its size. Real ones reach about 20.
	maxRatio = 200
	// Past manyRows, a Parquet file may have maxDensity rows for each of its bytes. A real sale takes a byte or more.
	manyRows, maxDensity = 2_000_000, 2
)

func tooMany(limit int, what string) error {
	return fmt.Errorf("the file has more than %d %s, which is the limit: send it in parts, or without what is not needed", limit, what)
}

// CheckSize refuses a file for its size alone.
func CheckSize(size int64) error {
	if size > MaxBytes {
		return tooMany(MaxBytes, "bytes")
	}
	return nil
}

func checkDensity(rows, size int64) error {
	if rows > max(manyRows, maxDensity*size) {
		return fmt.Errorf("the file has %d rows in %d bytes, and so can only repeat a few: the limit for its size is %d rows", rows, size, max(manyRows, maxDensity*size))
	}
	return nil
}

// unpackedLimit returns the most that packed bytes may unpack to.
func unpackedLimit(packed int64) int64 { return min(max(maxRatio*packed, maxHeld), MaxBytes) }

func unpacksTooFar(packed int64) error {
	return fmt.Errorf("the file unpacks to more than %d bytes, which is the limit for its size: send it in parts", unpackedLimit(packed))
}

// Local is a failure of this machine, such as a full disk, and no fault of the file.
type Local struct{ error }

func (l Local) Unwrap() error { return l.error }
