package guess

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"lintel/internal/ingest/parse"
)

// leastUsual is a median price under which the prices are hardly in whole units of a currency.
const leastUsual = 5000

func (g *guesser) price() error {
	if g.isGiven("price") {
		return nil
	}
	c := g.found["price"]
	if c == nil {
		found := g.candidates("price", priceTitles, func(c *column) bool { return c.mostly(isNumber) && c.median() > 0 })
		if len(found) == 0 {
			found = g.pricesByValue()
		}
		if c = g.first("price", found, 1); c == nil {
			return fmt.Errorf("no column has the prices of the sales; %s: name it by the setting columns.price", g.whyNone(priceTitles, "numbers"))
		}
	}
	at := slices.IndexFunc(multipliers, func(m multiplier) bool { return m.in(c.title) })
	switch {
	case g.given.Scale["price"] != 0:
	case at >= 0:
		g.Mapping.Scale["price"], c.how = multipliers[at].factor, append(c.how, fmt.Sprintf("times %.0f", multipliers[at].factor))
	case c.median() < leastUsual:
		g.doubt("the median of %q is only %g, so it may be in thousands: the setting scale.price decides", g.reference(c), c.median())
	}
	g.vat(c)
	return nil
}

// pricesByValue lists the columns whose titles say nothing against them, and whose numbers are large, spread as prices are, and often round.
func (g *guesser) pricesByValue() (found []candidate) {
	for _, c := range g.columns {
		if len(c.readAs) > 0 || priceTitles.against.in(c.title) || homeTitles.score(c.title) > 0 || g.isIgnored(c) || !c.mostly(isNumber) || c.median() < 2*leastUsual {
			continue
		}
		logs, round := c.positives(), 0
		for n, v := range logs {
			if logs[n] = math.Log(v); math.Mod(v, 500) == 0 {
				round++
			}
		}
		if spread := stat.StdDev(logs, nil); 0.1 < spread && spread < 3 {
			found = append(found, candidate{c, 5 * round / len(logs)})
		}
	}
	if slices.SortStableFunc(found, func(a, b candidate) int { return b.score - a.score }); len(found) > 0 {
		g.doubt("price is taken from %q for its values alone: the setting columns.price names another", g.reference(found[0].column))
	}
	return found
}

// vat adds it where a column says that a price is without it. Only Ireland's register is known to have one, so the rate is Ireland's.
func (g *guesser) vat(price *column) {
	const irish = 13.5
	found := g.candidates("", withoutVATTitles, func(c *column) bool { return c.mostlyIn(yes + " " + no) })
	if len(found) == 0 || g.given.VAT.Where != nil {
		return
	}
	c := found[0].column
	without := slices.DeleteFunc(c.values(), func(value string) bool { return !yes.in(textOf(value)) })
	if len(without) == 0 {
		without = []string{"Yes"}
	}
	g.Mapping.VAT = parse.VAT{Percent: irish, Where: parse.Condition{g.reference(c): without}}
	c.readAs, price.how = []string{"vat"}, append(price.how, fmt.Sprintf("with %g%% added where it lacks VAT", irish))
	g.doubt("VAT of %g%%, as on new homes in Ireland, is added where %q is %s: the setting vat gives another rate", irish, g.reference(c), without[0])
}
