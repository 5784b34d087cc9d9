package decide

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/release"
	"lintel/internal/release/determination"
	"lintel/internal/store/ledger"
)

// findSales checks that each sale of a decision has been reported, and that all are one contributor's.
// The decision's period becomes that of the latest.
func (ix index) findSales(ctx context.Context, c *governance.Decision) error {
	if ix.Rules.Method.Reads() != market.KindSales || len(c.Sales) == 0 {
		return release.Refusal("the decision needs an index that is made from sales, and at least one sale")
	}
	log, err := ix.Submissions(ctx, determination.Inputs{})
	if err != nil {
		return err
	}
	deliveries, err := ix.Store.Deliveries(ctx, slices.DeleteFunc(log, func(s ledger.Submission) bool {
		return c.Contributor != "" && s.Contributor != c.Contributor
	})...)
	if err != nil {
		return err
	}
	named, senders := market.SaleNames(c.Sales...), map[string]bool{}
	found := map[string]bool{}
	var last calendar.Date
	for _, delivery := range deliveries {
		for i := range delivery.Sales.Len() {
			if name, ok := named(&delivery.Sales, i); ok {
				found[name], senders[delivery.Contributor], last = true, true, max(last, delivery.Sales.Date.At(i))
			}
		}
	}
	for _, name := range c.Sales {
		if !found[name] {
			return release.Refuse("no accepted file has the sale %s: name one by its sale_id, or as PROPERTY_ID@DATE or DATE@PRICE", name)
		}
	}
	contributors := slices.Sorted(maps.Keys(senders))
	if len(contributors) > 1 {
		return release.Refuse("%s all have such sales: say whose are meant", market.ListSome(contributors))
	}
	if c.Contributor = contributors[0]; last != 0 {
		c.Period = ix.Rules.Schedule.Containing(last)
	}
	if c.AllSales {
		return nil
	}
	return fitOnce(c.Sales, slices.DeleteFunc(deliveries, func(file market.Delivery) bool { return ix.InForce.Withdraws(file.Upload) }))
}

// fitOnce refuses a name that fits several of the reconciled sales, and lists them.
func fitOnce(names []string, deliveries []market.Delivery) error {
	const listed = 20
	if !slices.ContainsFunc(names, func(name string) bool { return strings.Contains(name, "@") }) {
		return nil
	}
	sales, named, fits := market.Reconcile(deliveries, market.SharedColumns), market.SaleNames(names...), map[string][]string{}
	for i := range sales.Len() {
		if name, ok := named(sales.Sales, i); ok {
			fits[name] = append(fits[name], describeSale(sales.At(i)))
		}
	}
	for _, name := range names {
		if n := len(fits[name]); n > 1 {
			return release.Refuse("%s fits several sales, %d in all: name one by its sale_id or as PROPERTY_ID@DATE, or take them all with --all\n  %s",
				name, n, strings.Join(fits[name][:min(n, listed)], "\n  "))
		}
	}
	return nil
}

func describeSale(s market.Sale) string {
	text := fmt.Sprintf("%s at %s", s.Date, strconv.FormatFloat(s.Price, 'f', -1, 64))
	for _, field := range [][2]string{{"sale_id", s.ID}, {"property_id", s.PropertyID}, {"address", s.Address}, {"county", s.County}, {"district", s.District}} {
		if field[1] != "" {
			text += fmt.Sprintf(", %s %s", field[0], field[1])
		}
	}
	if s.Area > 0 {
		text += fmt.Sprintf(", area_sqm %g", s.Area)
	}
	return text
}

// findUploads puts the id of each upload that a decision names in place of the start of it, or of its file's name.
func (ix index) findUploads(ctx context.Context, c *governance.Decision) error {
	const shortest = 8
	log, err := ix.Submissions(ctx, determination.Inputs{})
	if err != nil {
		return err
	}
	c.Uploads = slices.Clone(c.Uploads)
	for i, name := range c.Uploads {
		matches := slices.DeleteFunc(slices.Clone(log), func(s ledger.Submission) bool { return len(name) < shortest || !strings.HasPrefix(s.Upload, name) })
		if len(matches) == 0 {
			if matches, err = ix.sentAs(ctx, log, name); err != nil {
				return err
			}
		}
		var ids []string
		for _, s := range matches {
			ids = append(ids, s.Upload[:shortest])
		}
		if len(matches) != 1 {
			return release.Refuse("%q must be the id or the name of one accepted upload, and fits %s", name, market.ListSome(ids))
		}
		c.Uploads[i] = matches[0].Upload
	}
	return nil
}

func (ix index) sentAs(ctx context.Context, log []ledger.Submission, name string) (matches []ledger.Submission, err error) {
	for _, s := range log {
		_, sent, err := ix.FileOf(ctx, s.Upload)
		if err != nil {
			return nil, err
		}
		if sent == name {
			matches = append(matches, s)
		}
	}
	return matches, nil
}
