package stats

import (
	"math/big"
	"strconv"
	"strings"
)

// Round writes x with the given number of decimals, rounding halves away from zero.
//
// It reads x at 15 significant digits, all that a float64 keeps of a decimal number. The mean of
// 10.01 and 10.02 is therefore the half that it is on paper, on whichever side of 10.015 its
// binary form lies. x must be finite.
func Round(x float64, decimals int) string {
	var exact big.Rat
	exact.SetString(strconv.FormatFloat(x, 'e', 14, 64))
	text := exact.FloatString(decimals)
	if strings.Trim(text, "-0.") == "" { // Zero has no sign.
		return strings.TrimPrefix(text, "-")
	}
	return text
}
