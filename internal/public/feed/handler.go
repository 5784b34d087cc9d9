package feed

import (
	"bytes"
	"cmp"
	"crypto/md5"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"slices"
	"strings"
	"time"

	"lintel/internal/store/blob"
)

// Handler serves the feed in a store.
func Handler(store blob.Store) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		w.Header().Set("Access-Control-Expose-Headers", strings.Join(CORSExposed, ","))
		w.Header().Set("X-Content-Type-Options", "nosniff")
		// A vendor who asks early must not have the answer cached.
		w.Header().Set("Cache-Control", "no-store")
		name, methods := cmp.Or(strings.TrimPrefix(r.URL.Path, "/"), FrontPath), strings.Join(CORSMethods, ",")
		switch {
		case r.Method == http.MethodOptions:
			w.Header().Set("Access-Control-Allow-Methods", methods)
			w.Header().Set("Access-Control-Allow-Headers", "*")
			return
		case !slices.Contains(CORSMethods, r.Method):
			w.Header().Set("Allow", methods)
			http.Error(w, "the feed is read-only", http.StatusMethodNotAllowed)
			return
		case !fs.ValidPath(name):
			http.NotFound(w, r)
			return
		}
		object, err := store.Get(r.Context(), name)
		if errors.Is(err, blob.ErrNotFound) && name == FrontPath {
			http.Error(w, "Nothing has been released yet. 'lintel status' says when it will be.", http.StatusNotFound)
			return
		}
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
		w.Header().Set("ETag", fmt.Sprintf(`"%x"`, md5.Sum(object.Data))) // as S3 makes it
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(object.Data))
	})
}
