package feed_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/method"
	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
	"lintel/internal/testenv"
)

func TestPointersAgreeAndKeepTheirDecimals(t *testing.T) {
	var vintages feed.Vintages
	for i, values := range []string{
		"x,2024-01-10,9770.00,backtest\nx,2024-01-24,9771.50,live\nx.low,2024-01-24,0.50,live\n",
		"x,2024-01-24,9771.60,live\nx,2024-02-07,9800.10,live\n",
	} {
		m := feed.Manifest{Release: i + 1, ReleasedAt: time.Date(2024, 3, 1+i, 16, 30, 0, 0, time.UTC)}
		vintages = testenv.Must(vintages.With(m, []byte("series,period,value,status\n"+values)))
	}
	index := feed.Index{ID: "x", Decimals: 2, Release: 2, Series: []method.Series{{ID: "x"}, {ID: "x.low"}}}
	files := map[string][]byte{}
	for path, file := range testenv.Must(feed.View{Index: index, History: feed.History{Vintages: vintages}, ManifestHash: "abc"}.Files(nil)) {
		files[filepath.Base(path)] = file
	}

	const history = `series,period,value,status,release,released_at
x,2024-01-10,9770.00,backtest,1,2024-03-01T16:30:00Z
x,2024-01-24,9771.60,live,2,2024-03-02T16:30:00Z
x,2024-02-07,9800.10,live,2,2024-03-02T16:30:00Z
x.low,2024-01-24,0.50,live,1,2024-03-01T16:30:00Z
`
	if got := string(files["history.csv"]); got != history {
		t.Error(got)
	}
	if got := string(files["vintages.csv"]); !strings.Contains(got, "x,2024-01-24,9771.50,live,1,2024-03-01T16:30:00Z,2024-03-02T16:30:00Z\n") {
		t.Error(got)
	}
	var inJSON, latest feed.Latest
	if err := errors.Join(json.Unmarshal(files["history.json"], &inJSON), json.Unmarshal(files["latest.json"], &latest)); err != nil {
		t.Fatal(err)
	}
	if len(inJSON.Values) != 4 || inJSON.Values[0].Value != "9770.00" || latest.Values[0].Row != inJSON.Values[2].Row || latest.Manifest != "releases/2/manifest.json" {
		t.Errorf("%+v\n%+v", inJSON, latest)
	}
	var inParquet string
	err := testenv.Must(tabular.OpenParquet(bytes.NewReader(files["history.parquet"]))).Scan([]int{0, 1, 2, 4, 5}, func(row tabular.Row) error {
		inParquet += fmt.Sprint(row.Cells)
		return nil
	})
	const want = "[x 2024-01-10 9770 1 2024-03-01][x 2024-01-24 9771.6 2 2024-03-02][x 2024-02-07 9800.1 2 2024-03-02][x.low 2024-01-24 0.5 1 2024-03-01]"
	if err != nil || inParquet != want {
		t.Error(inParquet, err)
	}
}

func TestACatalogEntryNeverGoesBack(t *testing.T) {
	var catalog feed.Catalog
	for _, index := range []feed.Index{{ID: "b", Release: 2}, {ID: "a", Release: 7}, {ID: "b", Release: 1}} {
		catalog.Update(feed.CatalogEntry{Index: index})
	}
	if len(catalog.Indices) != 2 || catalog.Indices[1].Release != 2 {
		t.Errorf("%+v", catalog)
	}
}

func TestChangesOnThePeriodAndTheYear(t *testing.T) {
	for _, c := range []struct{ frequency, rows, want string }{
		{"monthly", "2023-02 100.00,2024-01 200.00,2024-02 200.01", "0.01 100.01"}, // half a hundredth rounds away from zero
		{"monthly", "2023-01 100.00,2024-02 99.00", "-1.00 null"},
		{"fortnightly", "2023-01-11 80.00,2023-01-25 90.00,2024-01-10 100.00", "11.11 25.00"},
		{"daily", "2023-03-03 50.000,2023-03-06 60.000,2024-03-01 1000.001,2024-03-04 1000.000", "0.00 1900.00"},
		{"daily", "2024-03-04 1000.000", "null null"},
	} {
		var rows []feed.Row
		for row := range strings.SplitSeq(c.rows, ",") {
			period, value, _ := strings.Cut(row, " ")
			rows = append(rows, feed.Row{Level: feed.Level{Period: period, Value: json.Number(value)}})
		}
		q := feed.View{Index: feed.Index{Frequency: calendar.Frequency(c.frequency)}}.Quote(method.Series{}, rows)
		if got := fmt.Sprintf("%s %s", testenv.Must(json.Marshal(q.ChangePeriod)), testenv.Must(json.Marshal(q.ChangeYear))); got != c.want {
			t.Errorf("%s: %s, want %s", c.rows, got, c.want)
		}
	}
}

func TestTheCalendarFoldsLinesAndEscapesText(t *testing.T) {
	v := feed.View{Index: feed.Index{ID: "x", Name: "a,b;\r\nEND:VEVENT " + strings.Repeat("é", 60)}}
	file := string(testenv.Must(v.Files(nil))["v1/x/calendar.ics"])
	for line := range strings.SplitSeq(file, "\r\n") {
		if len(line) > 75 || !utf8.ValidString(line) {
			t.Errorf("%q", line)
		}
	}
	if want := `SUMMARY:a\,b\; END:VEVENT ` + strings.Repeat("é", 60); !strings.Contains(strings.ReplaceAll(file, "\r\n ", ""), want) {
		t.Error(file)
	}
}

func TestNoticesKeepTextAsText(t *testing.T) {
	const text = `<b>D&G</b>`
	var parsed struct {
		Content string `xml:"entry>content"`
	}
	if err := xml.Unmarshal(testenv.Must(feed.Notices([]ledger.Notice{{Text: text}})), &parsed); err != nil || parsed.Content != text {
		t.Errorf("%q, %v", parsed.Content, err)
	}
}

func TestHandlerServesTheFeedAndNothingElse(t *testing.T) {
	home := t.TempDir()
	for _, name := range []string{"ledger.db", "feed/v1/x/latest.json", "feed/v1/x/releases/1/values.csv"} {
		path := filepath.Join(home, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte("content"), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct {
		method, path, cache string
		served              bool
	}{
		{"GET", "/v1/x/latest.json", "public, max-age=2", true},
		{"GET", "/v1/x/releases/1/values.csv", "public, max-age=31536000, immutable", true},
		{"GET", "/v1/x/releases/2/values.csv", "no-store", false},
		{"GET", "/../ledger.db", "no-store", false},
		{"GET", "/v1/x", "no-store", false},
		{"PUT", "/v1/x/latest.json", "no-store", false},
	} {
		w := httptest.NewRecorder()
		feed.Handler(blob.Folder{Dir: filepath.Join(home, "feed")}).ServeHTTP(w, httptest.NewRequest(c.method, c.path, nil))
		if (w.Code == http.StatusOK) != c.served || (w.Body.String() == "content") != c.served || w.Header().Get("Cache-Control") != c.cache {
			t.Errorf("%s %s: %d %v", c.method, c.path, w.Code, w.Header())
		}
	}
}

func TestHandlerAnswersAsCloudFrontDoes(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "index.html"), []byte("abc"), 0o666); err != nil {
		t.Fatal(err)
	}
	const tag = `"900150983cd24fb0d6963f7d28e17f72"` // the MD5 of abc, from RFC 1321
	for _, c := range []struct {
		method, header, value string
		code                  int
		reply, want           string
	}{
		{"GET", "Origin", "https://example.com", 200, "ETag", tag},
		{"HEAD", "If-None-Match", `"other"`, 200, "Content-Type", "text/html; charset=utf-8"},
		{"GET", "If-None-Match", tag, 304, "Cache-Control", "public, max-age=2"},
		{"GET", "Range", "bytes=1-1", 206, "Content-Range", "bytes 1-1/3"},
		{"OPTIONS", "Access-Control-Request-Method", "GET", 200, "Access-Control-Allow-Methods", "GET,HEAD,OPTIONS"},
	} {
		w, request := httptest.NewRecorder(), httptest.NewRequest(c.method, "/", nil)
		request.Header.Set(c.header, c.value)
		feed.Handler(blob.Folder{Dir: dir}).ServeHTTP(w, request)
		if w.Code != c.code || w.Header().Get(c.reply) != c.want || w.Header().Get("Access-Control-Allow-Origin") != "*" {
			t.Errorf("%+v: %d %v", c, w.Code, w.Header())
		}
	}
}
