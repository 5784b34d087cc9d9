package compute

import (
	"fmt"
	"slices"

	"lintel/internal/definition"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/release/check"
)

// Backtest determines an index from files, with no state. A composite takes a component from the
// files' series if they have it, and otherwise back-tests that index of the catalog on them too. Its notes
// name the periods that the checks would have stopped.
func Backtest(indices *definition.Catalog, x *definition.Index, files []market.Delivery, quality bool, progress func(task string, done float64)) (method.Result, error) {
	in := method.Input{Backtest: true, Quality: quality, Components: map[string][]method.Value{}}
	for _, d := range files {
		if d.Kind == x.Method.Reads() {
			in.Deliveries = append(in.Deliveries, d)
		}
	}
	components, _ := indices.Components(x)
	observed := market.ReconciledSeries(in.Deliveries...)
	var notes []string
	for _, id := range slices.DeleteFunc(components, func(id string) bool { return len(observed.Get(id)) > 0 }) {
		part, err := indices.Get(id)
		if err == nil {
			err = x.CheckComponent(part)
		}
		var result method.Result
		if err == nil {
			result, err = Backtest(indices, part, files, false, progress)
		}
		if err != nil {
			return method.Result{}, fmt.Errorf("the component %s: %w", id, err)
		}
		in.Components[id] = result.Headline
		for _, note := range result.Notes {
			notes = append(notes, id+": "+note)
		}
	}
	if len(in.Deliveries)+len(in.Components) == 0 {
		return method.Result{}, fmt.Errorf("it is made from %s, and no file holds any", x.Method.Reads())
	}
	if progress != nil {
		in.Progress = func(done float64) { progress("computing "+x.ID, done) }
	}
	result, err := method.Determine(x.Method, in)
	if err != nil {
		return result, err
	}
	report, _ := check.Run(check.Input{Settings: x.Checks, Schedule: x.Schedule, Result: result, Headline: x.ID})
	result.Notes, result.CheckData = slices.Concat(notes, result.Notes, check.Notes(report.Earlier)), method.CheckData{}
	return result, nil
}
