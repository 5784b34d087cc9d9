package method

import (
	"fmt"

	"lintel/internal/stats"
)

// VolumeNotes warns if the newest period has under half the sales that is usual for the twelve before
// it, as one does that is only partly reported. Counts are in order, and end with that period's.
func VolumeNotes(period fmt.Stringer, counts []float64) []string {
	const compared, enough = 12, 3
	n := len(counts) - 1
	if n < enough {
		return nil
	}
	if usual := stats.Median(counts[max(n-compared, 0):n]); counts[n] < usual/2 {
		return []string{fmt.Sprintf("volume is far below normal: %s has %.0f sales, where %.0f is usual; it may be only partly reported", period, counts[n], usual)}
	}
	return nil
}
