package build

import (
	"bytes"
	"encoding/json"
)

// FormatOf returns the key format of a stored JSON object. It reports false if the data are no such object.
func FormatOf(data []byte) (format int, ok bool) {
	// Lintel writes that key first, which spares a reading of all the rest.
	if rest, first := bytes.CutPrefix(data, []byte(`{"format":`)); first && len(rest) > 1 && rest[0]-'0' <= 9 && rest[1] == ',' {
		return int(rest[0] - '0'), true
	}
	var version struct{ Format int }
	err := json.Unmarshal(data, &version)
	return version.Format, err == nil
}
