package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/release/status"
)

// form is how one kind of decision is written. A flag that ends in ! is required.
type form struct {
	kind                  governance.Kind
	flags, short, example string
}

var forms = []form{
	{governance.Exclude, "why! sale! contributor all", "Leave sales out, from the next release on", `parissqm --sale 2024-118 --why "Not at arm's length"`},
	{governance.Confirm, "why! sale! contributor all", "Keep sales that a mark, a name or their size would exclude", `rezi-queens --sale 4-10-1@2024-03-05 --why "The deed was checked"`},
	{governance.Withdraw, "why! upload! all-indices", "Leave whole submissions out, from the next release on", `parissqm --upload march.csv --why "Sent in error"`},
	{governance.Set, "why! level! series period", "Set a level of a coming period", `mrxlan18 --level 1204.5 --why "The fund's NAV is suspended"`},
	{governance.HoldLevels, "why! period", "Repeat the last levels for a coming period", `parissqm --why "The register was closed"`},
	{governance.Waive, "why! period", "Let a period go out with the data that it has", `cs-detroit --why "Wayne County cannot report"`},
	{governance.Clear, "why! findings", "Let a period out despite what its checks found", `parissqm --why "The notaries confirm the figures"`},
	{governance.Postpone, "why! until! cutoff period", "Move a release to a later time", `cs-20 --until 2025-03-27T09:00:00-04:00 --why "A day of mourning"`},
	{governance.Skip, "why! period", "Have no release for a period", `mrxlan18 --period 2025-03-04 --why "The exchange was closed"`},
	{governance.Suspend, "why! period", "Stop releases from a period on", `parissqm --why "The contributor has withdrawn"`},
	{governance.Resume, "why! period", "End a suspension; the periods before --period are skipped", `parissqm --why "A new contributor is in place"`},
	{governance.Replace, "why! contributor! with! period", "Take the data from another contributor", `cs-boston --contributor corelogic --with registry --why "The licence ends"`},
	{governance.Correct, "why! period! upload no-later-files series level", "Compute the releases from a period on again, and publish what differs", `mrxlan18 --period 2025-03-04 --why "The NAV was mistyped"`},
	{governance.Change, "why! definition set period exceptional", "Change the methodology; by default to the rules that the definition now has", `mrxlan18 --set params.max_exposure=1.25 --why "To limit leverage"`},
	{governance.Reweigh, "why! month weight! period", "Give a composite or an aggregate new weights", `twin-cities --month 2024-03 --weight north=620 --weight south=410 --why "The new census"`},
	{governance.Cease, "why! period", "End an index after a last period", `mrxlan18 --period 2025-12-30 --why "The fund is wound up"`},
	{governance.Review, "why!", "Record the annual review of the methodology", `parissqm --why "No change is needed"`},
	{governance.Approve, "decision!", "Approve another person's proposal", "parissqm --decision 3"},
	{governance.Revoke, "why! decision!", "Take back a decision that is not yet carried out, or one on sales or submissions", `parissqm --decision 3 --why "The wrong sale was named"`},
}

// motion is a decision as its flags give it.
type motion struct {
	governance.Decision
	until, cutoff      timeFlag
	noLaterFiles       bool
	allIndices, dryRun bool
	definition, digest string
	seen               status.Findings // those that it clears
	overrides, weights []string
}

func (m *motion) addFlags(c *cobra.Command, f form) {
	all := pflag.NewFlagSet("", pflag.ContinueOnError)
	all.TextVar(&m.Period, "period", calendar.Period{}, "the `period` that it concerns, or the first of them (default the earliest that it may)")
	all.StringArrayVar(&m.Sales, "sale", nil, "a sale's `ID`, or PROPERTY_ID@DATE, or DATE@PRICE; repeatable")
	all.BoolVar(&m.AllSales, "all", false, "take every sale that a name fits, where it fits several")
	all.BoolVar(&m.allIndices, "all-indices", false, "withdraw the files from every index that uses them")
	all.StringVar(&m.Contributor, "contributor", "", "the contributor's `name`")
	all.StringVar(&m.Successor, "with", "", "the successor's `name`")
	all.StringArrayVar(&m.Uploads, "upload", nil, "a file's name, or the start of its upload's `ID`; repeatable")
	all.BoolVar(&m.noLaterFiles, "no-later-files", false, "use only the files that each release had; by default, all received since count too")
	all.StringVar(&m.Series, "series", "", "the `series` of the level (default the headline)")
	all.Float64Var(&m.Level, "level", 0, "the `level`")
	all.Var(&m.until, "until", "the new time of release, in RFC 3339")
	all.Var(&m.cutoff, "cutoff", "a later cut-off (default the scheduled one)")
	all.StringVar(&m.definition, "definition", "", "a YAML `file` with the new version")
	all.StringArrayVar(&m.overrides, "set", nil, "change one `KEY=VALUE` of the latest version; repeatable")
	all.BoolVar(&m.Exceptional, "exceptional", false, "do not wait for the yearly review; the notice says so")
	all.TextVar(&m.Month, "month", calendar.Month(0), "the reference `month`; an aggregate's values are in the prices of its period, or by default of the year before")
	all.StringArrayVar(&m.weights, "weight", nil, "the `COMPONENT=VALUE` of its housing in that month; repeatable")
	all.StringVar(&m.digest, "findings", "", "the `code` that status gave them; it is refused if they have changed since (default those that stand now)")
	all.IntVar(&m.Of, "decision", 0, "its `number`")
	for _, word := range strings.Fields(f.flags) {
		name, required := strings.CutSuffix(word, "!")
		if flag := all.Lookup(name); flag != nil {
			c.Flags().AddFlag(flag)
		}
		if required {
			c.Flag(name).Usage, _, _ = strings.Cut(c.Flag(name).Usage, " (default")
			_ = c.MarkFlagRequired(name) // It was just added.
		}
	}
}

func (m *motion) complete(ctx context.Context, s deployment, x *definition.Index) (err error) {
	m.Slot = calendar.Slot{Cutoff: m.cutoff.Time, Release: m.until.Time}
	m.AllFiles = m.Kind == governance.Correct && len(m.Uploads) == 0 && !m.noLaterFiles && m.Level == 0
	for _, weight := range m.weights {
		name, value, _ := strings.Cut(weight, "=")
		if m.Weights == nil {
			m.Weights = map[string]float64{}
		}
		if m.Weights[name], err = strconv.ParseFloat(value, 64); err != nil {
			return fmt.Errorf("write a weight as COMPONENT=VALUE, not %q", weight)
		}
	}
	if m.Kind == governance.Clear {
		status := s.Status(ctx, x)
		if m.seen, m.Findings = status.Findings, status.Findings.IDs(); m.digest != "" && m.digest != m.seen.Digest() {
			return fmt.Errorf("the findings are no longer %s: look at them again with 'lintel status'", m.digest)
		}
		return status.Err()
	}
	if m.Kind != governance.Change {
		return nil
	}
	if m.definition == "" && len(m.overrides) == 0 && x.Source == definition.OnRecord {
		return cmp.Or(s.Catalog.Fault(x.ID), errors.New("give the new version with --definition or --set"))
	}
	if m.definition == "" && len(m.overrides) > 0 {
		if x, err = s.Latest(ctx, x); err != nil {
			return err
		}
	}
	text, err := json.Marshal(x.Definition)
	if m.definition != "" {
		text, err = os.ReadFile(m.definition)
	}
	if err == nil {
		x, err = definition.Parse(cmp.Or(m.definition, "the new version"), text, m.overrides...)
	}
	if err == nil {
		m.Definition, err = json.Marshal(x.Definition)
	}
	return err
}
