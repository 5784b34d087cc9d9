package calendar

import (
	"github.com/rickar/cal/v2"
	"github.com/rickar/cal/v2/aa"
	"github.com/rickar/cal/v2/se"
	"github.com/rickar/cal/v2/us"
)

// holidays has today's rules for each calendar, applied to every year.
var holidays = map[string][]*cal.Holiday{
	"euronext-paris": {
		aa.NewYear, aa.GoodFriday, aa.EasterMonday, aa.WorkersDay, aa.ChristmasDay, aa.ChristmasDay2,
	},
	"nasdaq-stockholm": {
		aa.NewYear, aa.Epiphany, aa.GoodFriday, aa.EasterMonday, aa.WorkersDay, aa.AscensionDay,
		// National Day took Whit Monday's place as a day off in 2005.
		aa.PentecostMonday.Clone(&cal.Holiday{EndYear: 2004}),
		se.Nationaldagen.Clone(&cal.Holiday{StartYear: 2005}),
		se.Midsommarafton, se.Julafton, aa.ChristmasDay, aa.ChristmasDay2, se.Nyarsafton,
	},
	"us-federal": {
		us.NewYear, us.MlkDay, us.PresidentsDay, us.MemorialDay, us.Juneteenth, us.IndependenceDay,
		us.LaborDay, us.ColumbusDay, us.VeteransDay, us.ThanksgivingDay, us.ChristmasDay,
	},
	// For a market whose definition lists its own closures.
	"weekdays": {},
}
