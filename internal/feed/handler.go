package feed

import (
	"cmp"
	"io/fs"
	"net/http"
	"os"
	"path"
	"strings"
)

// Handler serves the feed in a local folder, and nothing outside it.
func Handler(dir string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		// A vendor who asks early must not have the answer cached.
		w.Header().Set("Cache-Control", "no-store")
		if r.Method != http.MethodGet && r.Method != http.MethodHead {
			w.Header().Set("Allow", "GET, HEAD")
			http.Error(w, "the feed is read-only", http.StatusMethodNotAllowed)
			return
		}
		root, err := os.OpenRoot(dir)
		if err != nil {
			http.Error(w, "nothing has been released yet", http.StatusNotFound)
			return
		}
		defer root.Close()
		name := strings.TrimPrefix(path.Clean("/"+r.URL.Path), "/")
		info, err := fs.Stat(root.FS(), cmp.Or(name, "."))
		if err != nil {
			http.NotFound(w, r)
			return
		}
		if !info.IsDir() {
			contentType, cacheControl := Headers(name)
			if contentType != "" {
				w.Header().Set("Content-Type", contentType)
			}
			w.Header().Set("Cache-Control", cacheControl)
		}
		// Times have one-second steps, and a file can be replaced twice within one.
		r.Header.Del("If-Modified-Since")
		http.FileServerFS(root.FS()).ServeHTTP(w, r)
	})
}
