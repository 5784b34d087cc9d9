package catalog

import (
	"lintel/internal/method"
	"lintel/internal/method/riskcontrol"
	"lintel/internal/method/smoothedmedian"
)

// books are the methods that a definition can name.
var books = []method.Book{
	smoothedmedian.Book,
	riskcontrol.Book,
}
