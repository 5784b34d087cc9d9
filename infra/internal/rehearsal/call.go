package rehearsal

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"strconv"
	"strings"
	"time"

	"lintel/internal/store/ledger/dynamo"
)

// Call is one request to AWS.
type Call struct {
	Caller    string // a construct's id, such as publish; or "test"
	Service   string
	Operation string
	Key       string // in S3, with its bucket
	Body      []byte
	Request   *http.Request
	needs     []Need
	accessKey string
}

// Writes reports whether the call changes anything.
func (c *Call) Writes() bool {
	return writing.MatchString(c.Operation)
}

var writing = regexp.MustCompile(`^(Put|Delete|Transact|BatchWrite|Send|Publish)`)

var credential = regexp.MustCompile(`Credential=([^/]+)/[^/]+/[^/]+/([^/]+)/`)

// parseCall works out what a request is and, by AWS's tables of actions, which permissions it needs.
// One that it does not know needs a permission that nobody has.
func parseCall(r *http.Request, body []byte) *Call {
	scope := credential.FindStringSubmatch(r.Header.Get("Authorization"))
	c := &Call{accessKey: scope[1], Service: scope[2], Body: body, Request: r}
	c.Caller, _, _ = strings.Cut(c.accessKey, ".")
	form, _ := url.ParseQuery(string(body[:min(len(body), 1<<12)]))
	_, c.Operation, _ = strings.Cut(r.Header.Get("X-Amz-Target"), ".")
	switch c.Service {
	case "s3":
		c.parseS3(r)
	case "dynamodb":
		c.parseDynamoDB()
	case "sqs":
		var in struct{ QueueURL string }
		_ = json.Unmarshal(body, &in)
		c.need(c.Operation, fmt.Sprintf("arn:aws:sqs:%s:%s:%s", region, account, path.Base(in.QueueURL)), nil)
	case "sns":
		c.Operation = form.Get("Action")
		c.need(c.Operation, form.Get("TopicArn"), nil)
	case "sts": // Anyone may ask who they are.
		c.Operation = form.Get("Action")
		return c
	case "lambda", "scheduler", "cloudfront":
		c.parseREST(r)
	case "cloudformation":
		c.Operation = form.Get("Action")
		c.need(c.Operation, stackARN(form.Get("StackName")), nil)
	}
	if len(c.needs) == 0 {
		c.need("Unknown", r.Method+" "+r.URL.String(), nil)
	}
	return c
}

func (c *Call) need(action, resource string, context map[string]string) {
	c.needs = append(c.needs, Need{Action: c.Service + ":" + action, Resource: resource, Context: context, Signer: c.accessKey})
}

func (c *Call) parseS3(r *http.Request) {
	c.Key = strings.TrimSuffix(strings.TrimPrefix(r.URL.Path, "/"), "/")
	query, arn, version := r.URL.Query(), "arn:aws:s3:::"+c.Key, ""
	if query.Has("versionId") {
		version = "Version"
	}
	isObject := strings.Contains(c.Key, "/")
	switch {
	case r.Method == http.MethodGet && query.Has("retention"):
		c.Operation = "GetObjectRetention"
		c.need(c.Operation, arn, nil)
	case r.Method == http.MethodPut && query.Has("retention"):
		c.Operation = "PutObjectRetention"
		days := math.Ceil(time.Until(parseRetention(c.Body).RetainUntilDate).Hours() / 24)
		c.need(c.Operation, arn, map[string]string{"s3:object-lock-remaining-retention-days": strconv.Itoa(int(days))})
	case r.Method == http.MethodGet && query.Has("notification"):
		c.Operation = "GetBucketNotification"
		c.need(c.Operation, arn, nil)
	case r.Method == http.MethodGet && query.Has("versions"):
		c.Operation = "ListObjectVersions"
		c.need("ListBucketVersions", arn, map[string]string{"s3:prefix": query.Get("prefix")})
	case r.Method == http.MethodGet && !isObject:
		c.Operation = "ListObjects"
		c.need("ListBucket", arn, map[string]string{"s3:prefix": query.Get("prefix")})
	case r.Method == http.MethodGet:
		c.Operation = "GetObject"
		c.need("GetObject"+version, arn, nil)
	case r.Method == http.MethodDelete && isObject:
		c.Operation = "DeleteObject"
		c.need("DeleteObject"+version, arn, nil)
	case r.Method == http.MethodPut && isObject:
		c.Operation = "PutObject"
		context := map[string]string{}
		if tag := r.Header.Get("If-None-Match"); tag != "" {
			context["s3:if-none-match"] = tag
		}
		c.need("PutObject", arn, context)
		if r.Header.Get("If-Match") != "" {
			c.need("GetObject", arn, nil)
		}
	}
}

// parseREST knows the few calls to services that name their operation by the path.
func (c *Call) parseREST(r *http.Request) {
	for part, operation := range map[string]string{
		"/account-settings": "GetAccountSettings", "/event-source-mappings/": "GetEventSourceMapping", "/schedules/": "GetSchedule", "/invalidation": "CreateInvalidation",
	} {
		if resource := "*"; strings.Contains(r.URL.Path, part) {
			if c.Operation = operation; c.Service == "cloudfront" {
				resource = fmt.Sprintf("arn:aws:cloudfront::%s:distribution/%s", account, path.Base(path.Dir(r.URL.Path)))
			}
			c.need(operation, resource, nil)
		}
	}
}

func (c *Call) parseDynamoDB() {
	type put struct {
		TableName string
		Item      map[string]struct{ S string }
	}
	var in struct {
		put
		TransactItems []struct{ Put put }
		RequestItems  map[string]json.RawMessage
	}
	_ = json.Unmarshal(c.Body, &in)
	needPut := func(p put) {
		c.need("PutItem", tableARN(p.TableName), map[string]string{"dynamodb:LeadingKeys": p.Item[dynamo.PartitionAttribute].S})
	}
	switch c.Operation {
	case "PutItem":
		needPut(in.put)
	case "TransactWriteItems":
		for _, item := range in.TransactItems {
			needPut(item.Put)
		}
	case "BatchWriteItem":
		for table := range in.RequestItems {
			c.need(c.Operation, tableARN(table), nil)
		}
	default:
		c.need(c.Operation, tableARN(in.TableName), nil)
	}
}
