package audit

import (
	"bytes"
	"cmp"
	"regexp"

	"lintel/internal/public/feed"
	"lintel/internal/public/site"
	"lintel/internal/store/blob"
)

// formatOne has the hashes of the files that format 1 wrote otherwise than this program does. It kept no record
// of what it wrote, so each of its other files must be byte for byte as this program writes it, an index's pages aside.
var formatOne = map[string]string{
	feed.Root + "schemas/common.schema.json":   "68c662b3788f3dea7b6cb94440a6859caf366ecc0795d7c1136e54334b0922a9",
	feed.Root + "schemas/manifest.schema.json": "38fa1627cb7703bf2db1fd652e01e92d8e8f39f25dd1dccb48ee67a0c7ea58a4",
	feed.Root + "schemas/report.schema.json":   "798980dd6e179ce784495770d6fa9adb8f1fd66c1bb04c2d3cbd9e1326476566",
}

// formatOneStyle is the hash of the style sheet and the security policy in format 1's pages.
const formatOneStyle = "6da0a3396144f6d383a2b10b72085a01c86780b999e44b31b05288112fb87a35"

var style = regexp.MustCompile(`(?s)<meta http-equiv="Content-Security-Policy"[^>]*>|<style>.*?</style>`)

// hashInFormatOne returns the hash that a file must have if format 1 wrote it, where this program writes want.
func hashInFormatOne(path string, got, want []byte) string {
	if path == feed.FrontPath {
		return withStyleOf(got, want)
	}
	return cmp.Or(formatOne[path], withPagesOf(got, want))
}

// withStyleOf returns the hash that a page would have with another's style, if that is format 1's.
func withStyleOf(other, page []byte) string {
	theirs, ours := style.FindAll(other, -1), style.FindAll(page, -1)
	if len(theirs) == len(ours) && blob.Hash(bytes.Join(theirs, nil)) == formatOneStyle {
		for i := range ours {
			page = bytes.Replace(page, ours[i], theirs[i], 1)
		}
	}
	return blob.Hash(page)
}

// withPagesOf returns the hash that a latest.json would have if it had another's hashes of the index's pages.
func withPagesOf(other, latest []byte) string {
	theirs, _ := feed.ParseLatest(other)
	ours, _ := feed.ParseLatest(latest) // Any other file has no pages.
	for _, path := range site.Paths(ours.ID) {
		if ours.Files[path] != "" {
			latest = bytes.Replace(latest, []byte(ours.Files[path]), []byte(cmp.Or(theirs.Files[path], "none")), 1)
		}
	}
	return blob.Hash(latest)
}
