package s3inbox_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	"lintel/internal/ingest/inbox"
	"lintel/internal/ingest/inbox/s3inbox"
	"lintel/internal/testenv"
)

// listing answers ListObjectVersions as S3's reference describes, a key to a page. Without encoding-type it writes a
// control character as a reference, which XML 1.0 does not allow.
func listing(keys ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		query, at := r.URL.Query(), 0
		if marker := query.Get("key-marker"); marker != "" {
			if at = slices.Index(keys, marker) + 1; at == 0 {
				http.Error(w, "<Error><Code>InvalidArgument</Code></Error>", http.StatusBadRequest)
				return
			}
		}
		key, encoding := strings.ReplaceAll(keys[at], "\x01", "&#x1;"), ""
		if query.Get("encoding-type") == "url" {
			key, encoding = url.QueryEscape(keys[at]), "<EncodingType>url</EncodingType>"
		}
		_, _ = fmt.Fprintf(w, "<ListVersionsResult>%s<IsTruncated>%t</IsTruncated><NextKeyMarker>%s</NextKeyMarker><NextVersionIdMarker>v</NextVersionIdMarker>"+
			"<Version><Key>%[3]s</Key><VersionId>v</VersionId><ETag>&quot;0a%s&quot;</ETag><LastModified>2024-03-0%dT00:00:00.000Z</LastModified></Version></ListVersionsResult>",
			encoding, at+1 < len(keys), key, map[bool]string{true: "-12"}[at == 1], at+1)
	}
}

func inboxAt(t *testing.T, handler http.HandlerFunc) s3inbox.Inbox {
	t.Setenv("AWS_EC2_METADATA_DISABLED", "true")
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return s3inbox.Inbox{Bucket: "b", Client: s3.New(s3.Options{BaseEndpoint: &server.URL, Region: "us-east-1", UsePathStyle: true, Credentials: aws.AnonymousCredentials{}})}
}

func TestAnyNameIsListed(t *testing.T) {
	names := []string{"a\x01.csv", "b c+d%20é.csv", "e.csv"}
	uploads := testenv.Must(inboxAt(t, listing("inbox/pns/"+names[0], "inbox/pns/"+names[1], "inbox/pns/"+names[2])).Waiting(t.Context(), "pns"))
	if !slices.EqualFunc(uploads, names, func(u inbox.Upload, name string) bool { return u.Name == name && u.InParts == (name == names[1]) }) {
		t.Errorf("%+v", uploads)
	}
}

func TestOnlyTheObjectsOwnFaultMakesItUnreadable(t *testing.T) {
	for body, want := range map[string]bool{
		"<Code>InvalidObjectState</Code>": true,
		"<Code>InvalidRequest</Code><Message>The object was stored using a form of Server Side Encryption.</Message>": true,
		"<Code>AccessDenied</Code><Message>User is not authorized to perform: kms:Decrypt</Message>":                  true,
		"<Code>AccessDenied</Code><Message>Access Denied</Message>":                                                   false,
	} {
		files := inboxAt(t, func(w http.ResponseWriter, _ *http.Request) {
			http.Error(w, "<Error>"+body+"</Error>", http.StatusForbidden)
		})
		if _, err := files.Open(t.Context(), inbox.Upload{Contributor: "pns", Name: "a", Version: "v"}); err == nil || errors.Is(err, inbox.ErrUnreadable) != want {
			t.Errorf("%s: %v", body, err)
		}
	}
}
