package feed

import (
	"cmp"
	"embed"
	"io/fs"

	"lintel/internal/calendar"
)

//go:embed schemas
var schemas embed.FS

// Schemas returns the JSON Schema of each kind of JSON file, by its path in the feed.
func Schemas() map[string][]byte {
	files := map[string][]byte{}
	names, _ := fs.Glob(schemas, "schemas/*") // They are part of the program.
	for _, name := range names {
		files[Root+name], _ = schemas.ReadFile(name)
	}
	return files
}

var columns = map[string]struct{ kind, about string }{
	"series":        {"string", "The index's id, or that and the name of a sub-index."},
	"period":        {"string", "A month, or else the period's last day."},
	"value":         {"number", "As published."},
	"status":        {"string", "How the value came about."},
	"statistic":     {"string", "What the figure is, such as sample_size."},
	"release":       {"integer", "The number of the release that published it."},
	"released_at":   {"datetime", "When that release went out."},
	"superseded_at": {"datetime", "When a later release replaced it. Empty while it stands."},
	"OBS_VALUE":     {"number", "As published."},
}

// dataPackage describes an index's tables as a Frictionless Data Package.
func dataPackage(index Index) ([]byte, error) {
	type object = map[string]any
	resource := func(name, path, title string, header []string, key ...string) object {
		var fields []object
		for _, column := range header {
			field := object{"name": column, "type": cmp.Or(columns[column].kind, "string")}
			if about := columns[column].about; about != "" {
				field["description"] = about
			}
			if column == "period" && index.Frequency == calendar.Quarters {
				field["description"] = "A quarter, such as 2024-Q1."
			}
			fields = append(fields, field)
		}
		return object{
			"name": name, "path": path, "title": title, "profile": "tabular-data-resource", "format": "csv", "mediatype": "text/csv", "encoding": "utf-8",
			"schema": object{"fields": fields, "primaryKey": key},
		}
	}
	return encodeJSON(object{
		"name": index.ID, "title": cmp.Or(index.Name, index.ID), "description": index.Description, "simulated": index.Simulated, "profile": "tabular-data-package",
		"resources": []object{
			resource("history", HistoryFile, "The values that stand", historyHeader, "series", "period"),
			resource("vintages", VintagesFile, "Every value ever published", vintagesHeader, "series", "period", "release"),
			resource("statistics", StatisticsFile, "Figures that go with the values", statisticsHeader, "series", "period", "statistic"),
			resource("sdmx", sdmxFile, "The values that stand, as SDMX-CSV", sdmxHeader, "SERIES", "TIME_PERIOD"),
		},
	})
}
