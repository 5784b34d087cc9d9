package blob

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"
)

// Web is a Source at a URL.
type Web string

// Get implements [Source].
func (w Web) Get(ctx context.Context, key string) (Object, error) {
	const most = 2 << 30
	address, err := url.JoinPath(string(w), key)
	if err != nil {
		return Object{}, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return Object{}, err
	}
	response, err := (&http.Client{Timeout: 5 * time.Minute}).Do(request)
	if err != nil {
		return Object{}, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return Object{}, fmt.Errorf("%s answers %s", address, response.Status)
	}
	data, err := io.ReadAll(io.LimitReader(response.Body, most))
	return Object{Data: data, Tag: response.Header.Get("ETag")}, err
}
