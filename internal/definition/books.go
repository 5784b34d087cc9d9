package definition

import (
	"lintel/internal/method"
	"lintel/internal/method/aggregate"
	"lintel/internal/method/composite"
	"lintel/internal/method/hedonic"
	"lintel/internal/method/repeatsales"
	"lintel/internal/method/riskcontrol"
	"lintel/internal/method/smoothedmedian"
	"lintel/internal/method/spar"
	"lintel/internal/method/stratified"
	"lintel/internal/method/tieredmedian"
	"lintel/internal/method/trend"
)

// books are the methods that a definition can name.
var books = []method.Book{
	smoothedmedian.Book,
	riskcontrol.Book,
	repeatsales.Book,
	composite.Book,
	tieredmedian.Book,
	trend.Book,
	hedonic.Book,
	spar.Book,
	stratified.Book,
	aggregate.Book,
}
