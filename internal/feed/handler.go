package feed

import (
	"bytes"
	"errors"
	"io/fs"
	"net/http"
	"strconv"
	"strings"
	"time"

	"lintel/internal/blob"
)

// Handler serves the feed in a store.
func Handler(store blob.Store) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		// A vendor who asks early must not have the answer cached.
		w.Header().Set("Cache-Control", "no-store")
		name := strings.TrimPrefix(r.URL.Path, "/")
		switch {
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			w.Header().Set("Allow", "GET, HEAD")
			http.Error(w, "the feed is read-only", http.StatusMethodNotAllowed)
			return
		case name == "":
			http.Redirect(w, r, CatalogPath, http.StatusFound)
			return
		case !fs.ValidPath(name):
			http.NotFound(w, r)
			return
		}
		object, err := store.Get(r.Context(), name)
		if errors.Is(err, blob.ErrNotFound) {
			http.NotFound(w, r)
			return
		}
		if err != nil {
			http.Error(w, "the feed cannot be read", http.StatusInternalServerError)
			return
		}
		contentType, cacheControl := Headers(name)
		if contentType != "" {
			w.Header().Set("Content-Type", contentType)
		}
		w.Header().Set("Cache-Control", cacheControl)
		w.Header().Set("ETag", strconv.Quote(strings.Trim(object.Tag, `"`)))
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(object.Data))
	})
}
