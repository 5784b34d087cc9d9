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

	"lintel/internal/blob"
	"lintel/internal/feed"
	"lintel/internal/ledger"
	"lintel/internal/method"
	"lintel/internal/table"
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
	for i, file := range testenv.Must(feed.Pointers(index, vintages, "abc")) {
		files[feed.PointerFiles[i]] = file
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
	if len(inJSON.Values) != 4 || inJSON.Values[0].Value != "9770.00" || latest.Values[0] != inJSON.Values[2] || latest.Manifest != "releases/2/manifest.json" {
		t.Errorf("%+v\n%+v", inJSON, latest)
	}
	var inParquet string
	err := testenv.Must(table.OpenParquet(bytes.NewReader(files["history.parquet"]))).Scan([]int{0, 1, 2, 4, 5}, func(row table.Row) error {
		inParquet += fmt.Sprint(row.Cells)
		return nil
	})
	const want = "[x 2024-01-10 9770 1 2024-03-01][x 2024-01-24 9771.6 2 2024-03-02][x 2024-02-07 9800.1 2 2024-03-02][x.low 2024-01-24 0.5 1 2024-03-01]"
	if err != nil || inParquet != want {
		t.Error(inParquet, err)
	}
}

func TestACatalogEntryNeverGoesBack(t *testing.T) {
	var file []byte
	for _, index := range []feed.Index{{ID: "b", Release: 2}, {ID: "a", Release: 7}, {ID: "b", Release: 1}} {
		file = testenv.Must(feed.UpdateCatalog(file, index))
	}
	var catalog feed.Catalog
	if err := json.Unmarshal(file, &catalog); err != nil || len(catalog.Indices) != 2 || catalog.Indices[1].Release != 2 ||
		catalog.Indices[0].Links["history_csv"] != "a/history.csv" {
		t.Errorf("%s", file)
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
