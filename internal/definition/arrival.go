package definition

import (
	"time"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

// Arrival returns the limit on the dates in a file that is received for some indices. Its day is the latest
// in UTC and in their zones, or with no index the latest anywhere.
func Arrival(received time.Time, indices ...*Index) market.Arrival {
	const easternmost = 14 * time.Hour
	if len(indices) == 0 {
		received = received.Add(easternmost)
	}
	arrival := market.Arrival{Day: calendar.DateOf(received.UTC())}
	for _, x := range indices {
		arrival.Day = max(arrival.Day, calendar.DateOf(received.In(x.Schedule.Zone())))
		if m, ok := x.Method.(method.Announcer); ok {
			arrival.Announced = append(arrival.Announced, m.Announced()...)
		}
	}
	return arrival
}
