package stack_test

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"

	"lintel/internal/deploy/aws/stack"
	"lintel/internal/store/blob/s3blob"
)

func TestACallThatStallsFails(t *testing.T) {
	t.Setenv("AWS_EC2_METADATA_DISABLED", "true")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "body") {
			_, _ = w.Write([]byte("half"))
			w.(http.Flusher).Flush()
		}
		<-r.Context().Done()
	}))
	defer server.Close()
	cfg := aws.Config{Region: "us-east-1", BaseEndpoint: &server.URL, Credentials: aws.AnonymousCredentials{}, RetryMaxAttempts: 1}
	store := s3blob.Store{Client: stack.S3Client(stack.WithDeadlines(cfg, 50*time.Millisecond)), Bucket: "b"}
	for _, key := range []string{"headers", "body"} {
		if _, err := store.Get(t.Context(), key); !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("stalled in the %s: %v", key, err)
		}
	}
}
