package cli

import (
	"os"

	"lintel/internal/definition"
	"lintel/internal/method"
	"lintel/internal/public/feed"
	pages "lintel/internal/public/site"
	"lintel/internal/release/publish"
)

// writeReport saves a back-test as an index's page, in one file.
func writeReport(path string, x *definition.Index, result method.Result) error {
	v := feed.View{Index: publish.Describe(x)}
	for _, level := range feed.Levels(result.Values, x.Method.Decimals()) {
		v.Vintages = append(v.Vintages, feed.Row{Level: level})
	}
	v.AddStrata(x.Method)
	v.Statistics = feed.StatisticsOf(result.Statistics, 0)
	findings := result.QualityNotes
	if len(result.Notes) > 0 {
		findings = append(findings, method.Step{Title: "Warnings", Lines: result.Notes})
	}
	page, err := pages.Report(v, x, findings, result.Tables...)
	if err != nil {
		return err
	}
	return os.WriteFile(path, page, 0o666)
}
