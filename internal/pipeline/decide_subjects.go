package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/determination"
	"lintel/internal/governance"
	"lintel/internal/ledger"
	"lintel/internal/market"
)

// findSales checks that each sale of a decision has been reported, and that all are one contributor's.
// The decision's period becomes that of the latest.
func (d *desk) findSales(ctx context.Context, c *governance.Decision) error {
	if d.index.Method.Reads() != market.KindSales || len(c.Sales) == 0 {
		return Blocked("the decision needs an index that is made from sales, and at least one sale")
	}
	log, err := d.logs(ctx, determination.Inputs{})
	if err != nil {
		return err
	}
	deliveries, err := d.archive.Deliveries(ctx, slices.DeleteFunc(log, func(s ledger.Submission) bool {
		return c.Contributor != "" && s.Contributor != c.Contributor
	})...)
	if err != nil {
		return err
	}
	named, senders := market.Named(c.Sales...), map[string]bool{}
	found := map[string][]string{} // by name, the best names of the sales that it fits
	var last calendar.Date
	for _, delivery := range deliveries {
		for i := range delivery.Sales.Len() {
			if name, ok := named(&delivery.Sales, i); ok {
				sale := delivery.Sales.At(i)
				if best := cmp.Or(sale.ID, sale.PropertyID+"@"+sale.Date.String()); !slices.Contains(found[name], best) {
					found[name] = append(found[name], best)
				}
				senders[delivery.Contributor], last = true, max(last, sale.Date)
			}
		}
	}
	for _, name := range c.Sales {
		if len(found[name]) == 0 {
			return refuse("no accepted file has the sale %s: name one by its sale_id, or as PROPERTY_ID@DATE or DATE@PRICE", name)
		} else if len(found[name]) > 1 {
			return refuse("%s fits several sales: %s", name, market.Sample(found[name]))
		}
	}
	contributors := slices.Sorted(maps.Keys(senders))
	if len(contributors) > 1 {
		return refuse("%s all have such sales: say whose are meant", market.Sample(contributors))
	}
	if c.Contributor = contributors[0]; last != 0 {
		c.Period = d.index.Schedule.Containing(last)
	}
	return nil
}

// findUploads puts the id of each upload that a decision names in place of the start of it, or of its file's name.
func (d *desk) findUploads(ctx context.Context, c *governance.Decision) error {
	const shortest = 8
	log, err := d.logs(ctx, determination.Inputs{})
	if err != nil {
		return err
	}
	c.Uploads = slices.Clone(c.Uploads)
	for i, name := range c.Uploads {
		matches := slices.DeleteFunc(slices.Clone(log), func(s ledger.Submission) bool { return len(name) < shortest || !strings.HasPrefix(s.Upload, name) })
		if len(matches) == 0 {
			if matches, err = d.sentAs(ctx, log, name); err != nil {
				return err
			}
		}
		var ids []string
		for _, s := range matches {
			ids = append(ids, s.Upload[:shortest])
		}
		if len(matches) != 1 {
			return refuse("%q must be the id or the name of one accepted upload, and fits %s", name, market.Sample(ids))
		}
		c.Uploads[i] = matches[0].Upload
	}
	return nil
}

func (d *desk) sentAs(ctx context.Context, log []ledger.Submission, name string) (matches []ledger.Submission, err error) {
	for _, s := range log {
		receipt, err := d.Receipt(ctx, s.Upload)
		if err != nil {
			return nil, err
		}
		if receipt.File == name {
			matches = append(matches, s)
		}
	}
	return matches, nil
}

// Receipt returns the receipt of an upload that is on record.
func (p *Pipeline) Receipt(ctx context.Context, upload string) (receipt Receipt, err error) {
	recorded, err := p.Ledger.Receipt(ctx, upload)
	if err == nil && recorded == nil {
		return receipt, refuse("the ledger has no receipt for the upload %s", upload)
	}
	if err == nil {
		err = json.Unmarshal(recorded, &receipt)
	}
	return receipt, err
}
