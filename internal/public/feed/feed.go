// Package feed renders the public files. It decides their paths and bytes; when they are written is
// the pipeline's business.
package feed

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"path"
	"strings"
)

// Format is the version of the files below Root. Within it, fields and files are only ever added.
const Format = 1

// The paths that belong to no index.
const (
	Root        = "v1/"
	FrontPath   = "index.html"
	CatalogPath = Root + "catalog.json"
	NoticesPath = Root + "notices.atom"
)

// The names of a release's files, and of those of an index's that others refer to.
const (
	ValuesFile      = "values.csv"
	ReportFile      = "report.json"
	ManifestFile    = "manifest.json"
	VintagesFile    = "vintages.csv"
	StatisticsFile  = "statistics.csv"
	HistoryFile     = "history.csv"
	HistoryJSONFile = "history.json"
	sdmxFile        = "history.sdmx.csv"
	LatestFile      = "latest.json"
)

// Path returns the path of one of an index's files.
func Path(index, name string) string { return Root + index + "/" + name }

// ReleasePath returns the path of one of a release's files.
func ReleasePath(index string, release int, name string) string {
	return Path(index, fmt.Sprintf("releases/%d/%s", release, name))
}

// The feed's answers to scripts on other sites, alike from CloudFront and from [Handler].
var (
	CORSMethods = []string{"GET", "HEAD", "OPTIONS"}
	CORSExposed = []string{"ETag", "Content-Range"}
)

// Headers returns the Content-Type and Cache-Control with which a path is served.
func Headers(name string) (contentType, cacheControl string) {
	contentType = map[string]string{
		".json":    "application/json",
		".csv":     "text/csv; charset=utf-8",
		".parquet": "application/vnd.apache.parquet",
		".ics":     "text/calendar; charset=utf-8",
		".html":    "text/html; charset=utf-8",
		".atom":    "application/atom+xml",
		".xml":     "application/xml",
		".xlsx":    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	}[path.Ext(name)]
	if parts := strings.Split(name, "/"); len(parts) > 4 && parts[2] == "releases" {
		return contentType, "public, max-age=31536000, immutable"
	}
	return contentType, "public, max-age=2"
}

func encodeJSON(v any) ([]byte, error) {
	data, err := json.MarshalIndent(v, "", "  ")
	return append(data, '\n'), err
}

func encodeCSV(header []string, rows int, row func(int) []string) []byte {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	// Writing to memory cannot fail.
	_ = w.Write(header)
	for i := range rows {
		_ = w.Write(row(i))
	}
	w.Flush()
	return out.Bytes()
}

// decodeCSV returns the rows under a header that must be the given one.
func decodeCSV(data []byte, header []string) ([][]string, error) {
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 || strings.Join(rows[0], ",") != strings.Join(header, ",") {
		return nil, fmt.Errorf("the header is not %s", strings.Join(header, ","))
	}
	return rows[1:], nil
}
