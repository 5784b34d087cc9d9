// The race detector needs more address space than the cap leaves.
//go:build !race

package parse_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

// repeated is a file that takes no memory: a head, and then one text again and again.
type repeated struct {
	head, text string
	times      int64
}

func (r repeated) Size() int64 { return int64(len(r.head)) + r.times*int64(len(r.text)) }

func (r repeated) ReadAt(p []byte, offset int64) (n int, err error) {
	if left := r.Size() - offset; left < int64(len(p)) {
		p, err = p[:max(left, 0)], io.EOF
	}
	if offset < int64(len(r.head)) {
		n = copy(p, r.head[offset:])
	}
	for n < len(p) {
		n += copy(p[n:], r.text[(offset+int64(n)-int64(len(r.head)))%int64(len(r.text)):])
	}
	return n, err
}

func workbook(sheet string) tabular.File {
	return strings.NewReader(zipped("[Content_Types].xml", "<Types/>", "xl/workbook.xml", `<workbook><sheet name="a" id="1"/></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationship Id="1" Target="s.xml"/>`, "xl/s.xml", sheet))
}

func openDocument(cells string, times int) tabular.File {
	return strings.NewReader(zipped("mimetype", "x", "content.xml",
		fmt.Sprintf(`<spreadsheet><table name="a"><table-row number-rows-repeated="%d">%s</table-row></table></spreadsheet>`, times, cells)))
}

// gzippedMembers returns files for an archive, each of which unpacks to 1 MiB.
func gzippedMembers(n int) (members []string) {
	padding := gzipped(strings.Repeat("2021-01-04,1\n", 1<<20/13))
	for i := range n {
		members = append(members, fmt.Sprint("n=", i, "/a.csv.gz"), gzipped("sale_date,price\n")+padding)
	}
	return members
}

// The test runs itself again, in a process that may not have more than 256 MB.
func TestLimitsAndStreamingUnderAMemoryCap(t *testing.T) {
	testenv.Slow(t)
	const capped, header = "LINTEL_TEST_CAPPED", "sale_date,price,address\n"
	if os.Getenv(capped) == "" {
		child := exec.Command(os.Args[0], "-test.run", "^"+t.Name()+"$")
		child.Env = append(os.Environ(), capped+"=1", "GOMAXPROCS=2", "GOMEMLIMIT=100MiB")
		if out, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%.3000s", err, out)
		}
		return
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: 256 << 20, Max: 256 << 20}); err != nil {
		t.Fatal(err)
	}

	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	testenv.Must(archive.CreateRaw(&zip.FileHeader{Name: "a.csv", Method: zip.Deflate, UncompressedSize64: 1 << 40}))
	for want, file := range map[string]tabular.File{
		"5000000000 bytes":                repeated{header, "x", 5e9},
		"100000000 rows":                  repeated{header, strings.Repeat("1\n", 1000), 100_001},
		"16384 columns":                   repeated{"sale_date,price", ",x", 20_000},
		"16777216 bytes in one row":       repeated{header + `2021-01-04,1,"`, strings.Repeat("x", 1000), 400_000},
		"the cell has more than 4096":     repeated{header + "2021-01-04,1,", "x", 5000},
		"the limit for its size":          repeated{"", gzipped(strings.Repeat("0", 1<<20)), 4000},
		"unpacks to more than":            bytes.NewReader(testenv.Must(&bomb, archive.Close()).Bytes()),
		"for its size: send it in parts":  repeated{"", zstandard(strings.Repeat("0", 1<<20)), 4000},
		"which is the limit for its size": strings.NewReader(zipped(gzippedMembers(300)...)),
		"16777216 bytes in one line":      repeated{`{"address": "`, strings.Repeat("x", 1000), 400_000},
		"has more than 16384 columns":     openDocument(`<table-cell number-columns-repeated="999999999" value-type="float" value="1"/>`, 1),
		"repeats more cells than":         openDocument(`<table-cell number-columns-repeated="1000" value-type="float" value="1"/>`, 1e9),
		"more than 16384 columns":         workbook(`<row><c r="ZZZ1"><v>1</v></c></row>`),
		"16777216 bytes in one cell":      workbook("<row><c><v>" + strings.Repeat("1", 17<<20)),
		"more than 100000000 rows, wh":    strings.NewReader("PAR1" + "\x36\x80\xa8\xd6\xb9\x07\x00" + "\x07\x00\x00\x00PAR1"),
	} {
		_, err := parse.Mapping{}.Stream(file, parse.Sink{})
		refused(t, err, want)
	}

	// Held whole, these rows would take more than the cap.
	const rows = 1_500_000
	scratch := testenv.Must(tabular.NewScratch())
	parquet := &canonical.Encoder{Out: scratch}
	text := repeated{header, fmt.Sprintf("2021-01-04,100,%0200d\n", 0), rows}
	fromText, err := parse.Mapping{}.Stream(text, parse.Sink{Records: parquet.Append})
	if err != nil || parquet.Close() != nil {
		t.Fatal(err)
	}
	if fromParquet, err := (parse.Mapping{}).Stream(scratch, parse.Sink{}); err != nil || fromText.Accepted != rows || fromParquet.Accepted != rows {
		t.Error(fromText, fromParquet, err)
	}
}
