package feed

import (
	"bytes"
	"fmt"
	"strings"
)

// labelledRows is the rows of one of the feed's own CSV files, and the cells that go before each. The rows stay as text:
// every release puts the histories of all indices together again, and decoding them would take most of its time.
type labelledRows struct{ label, rows []byte }

// labelRows takes the rows under a header that must be the given one.
func labelRows(label []string, file []byte, header []string) (labelledRows, error) {
	rows, ok := bytes.CutPrefix(file, encodeCSV(header, 0, nil))
	if !ok {
		return labelledRows{}, fmt.Errorf("the header is not %s", strings.Join(header, ","))
	}
	cells := encodeCSV(label, 0, nil)
	cells[len(cells)-1] = ','
	return labelledRows{cells, rows}, nil
}

// stack returns one CSV file with the rows of several.
func stack(header []string, parts []labelledRows) []byte {
	top := encodeCSV(header, 0, nil)
	size := len(top)
	for _, part := range parts {
		size += len(part.rows) + len(part.label)*bytes.Count(part.rows, []byte("\n"))
	}
	file := append(make([]byte, 0, size), top...)
	for _, part := range parts {
		quotes := 0
		for line := range bytes.Lines(part.rows) {
			if quotes%2 == 0 { // Otherwise the line goes on with a quoted cell.
				file = append(file, part.label...)
			}
			file, quotes = append(file, line...), quotes+bytes.Count(line, []byte(`"`))
		}
	}
	return file
}
