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

// underMemoryCap runs a test again in a process that may not have more than 256 MB, and reports whether this is that process.
// The cap counts all that the heap has ever mapped, so each test has a process of its own.
func underMemoryCap(t *testing.T) bool {
	t.Helper()
	testenv.Slow(t)
	const capped = "LINTEL_TEST_CAPPED"
	if os.Getenv(capped) == "" {
		child := exec.Command(os.Args[0], "-test.run", "^"+strings.ReplaceAll(t.Name(), "/", "$/^")+"$")
		// A collector that stops the world cannot fall behind on a busy machine.
		child.Env = append(os.Environ(), capped+"=1", "GOMAXPROCS=2", "GOMEMLIMIT=100MiB", "GOGC=25", "GODEBUG=gcstoptheworld=2")
		if out, err := child.CombinedOutput(); err != nil || bytes.Contains(out, []byte("no tests to run")) {
			t.Fatalf("%v\n%.3000s", err, out)
		}
		return false
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: 256 << 20, Max: 256 << 20}); err != nil {
		t.Fatal(err)
	}
	return true
}

const addressHeader = "sale_date,price,address\n"

func TestLimitsUnderAMemoryCap(t *testing.T) {
	testenv.Slow(t)
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	testenv.Must(archive.CreateRaw(&zip.FileHeader{Name: "a.csv", Method: zip.Deflate, UncompressedSize64: 1 << 40}))
	for want, file := range map[string]func() tabular.File{
		"5000000000 bytes": func() tabular.File { return repeated{addressHeader, "x", 5e9} },
		"100000000 rows":   func() tabular.File { return repeated{addressHeader, strings.Repeat("1\n", 1000), 100_001} },
		"16384 columns":    func() tabular.File { return repeated{"sale_date,price", ",x", 20_000} },
		"16777216 bytes in one row": func() tabular.File {
			return repeated{addressHeader + `2021-01-04,1,"`, strings.Repeat("x", 1000), 400_000}
		},
		"the cell has more than 4096":     func() tabular.File { return repeated{addressHeader + "2021-01-04,1,", "x", 5000} },
		"the limit for its size":          func() tabular.File { return repeated{"", gzipped(strings.Repeat("0", 1<<20)), 4000} },
		"unpacks to more than":            func() tabular.File { return bytes.NewReader(testenv.Must(&bomb, archive.Close()).Bytes()) },
		"for its size: send it in parts":  func() tabular.File { return repeated{"", zstandard(strings.Repeat("0", 1<<20)), 4000} },
		"which is the limit for its size": func() tabular.File { return strings.NewReader(zipped(gzippedMembers(300)...)) },
		"16777216 bytes in one line":      func() tabular.File { return repeated{`{"address": "`, strings.Repeat("x", 1000), 400_000} },
		"has more than 16384 columns": func() tabular.File {
			return openDocument(`<table-cell number-columns-repeated="999999999" value-type="float" value="1"/>`, 1)
		},
		"repeats more cells than": func() tabular.File {
			return openDocument(`<table-cell number-columns-repeated="1000" value-type="float" value="1"/>`, 1e9)
		},
		"more than 16384 columns":    func() tabular.File { return workbook(`<row><c r="ZZZ1"><v>1</v></c></row>`) },
		"16777216 bytes in one cell": func() tabular.File { return workbook("<row><c><v>" + strings.Repeat("1", 17<<20)) },
		"more than 100000000 rows, wh": func() tabular.File {
			return strings.NewReader("PAR1" + "\x36\x80\xa8\xd6\xb9\x07\x00" + "\x07\x00\x00\x00PAR1")
		},
	} {
		t.Run(want, func(t *testing.T) {
			if underMemoryCap(t) {
				_, err := parse.Mapping{}.Stream(file(), parse.Sink{})
				refused(t, err, want)
			}
		})
	}
}

func TestStreamingUnderAMemoryCap(t *testing.T) {
	if !underMemoryCap(t) {
		return
	}
	// Held whole, these rows would take more than the cap.
	const rows = 1_500_000
	scratch := testenv.Must(tabular.NewScratch())
	parquet := &canonical.Archiver{Encoder: canonical.Encoder{Out: scratch}}
	text := repeated{addressHeader, fmt.Sprintf("2021-01-04,100,%0200d\n", 0), rows}
	fromText, err := parse.Mapping{}.Stream(text, parse.Sink{Records: parquet.Append})
	if err != nil || parquet.Close() != nil {
		t.Fatal(err)
	}
	if fromParquet, err := (parse.Mapping{}).Stream(scratch, parse.Sink{}); err != nil || fromText.Accepted != rows || fromParquet.Accepted != rows {
		t.Error(fromText, fromParquet, err)
	}
}
