package rehearsal

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"net/http"
	"path"
	"strings"
	"time"

	"lintel/internal/testenv"
)

// Some calls are to resources that provision does not make, or that kumo lacks. They are answered here, from the
// template, in the form that AWS's API references give.

type retention struct {
	XMLName         xml.Name `xml:"Retention"`
	Mode            string
	RetainUntilDate time.Time
}

func parseRetention(body []byte) (r retention) {
	_ = xml.Unmarshal(body, &r) // The zero date is then refused.
	return r
}

func answer(format string, args ...any) (Reply, bool) {
	return Reply{Status: http.StatusOK, Body: fmt.Appendf(nil, format, args...)}, true
}

// standIn answers a call in place of an emulator, or reports false.
func (d *Deployment) standIn(c *Call) (Reply, bool) {
	name := path.Base(c.Request.URL.Path)
	switch c.Operation {
	case "GetObjectRetention", "PutObjectRetention":
		if !External() {
			return d.objectLock(c)
		}
	case "CreateInvalidation":
		return Reply{Status: http.StatusCreated, Body: []byte("<Invalidation><Id>1</Id><Status>InProgress</Status></Invalidation>")}, true
	case "ListStackResources":
		var members strings.Builder
		for _, r := range d.Resources {
			fmt.Fprintf(&members, "<member><LogicalResourceId>%s</LogicalResourceId><PhysicalResourceId>%s</PhysicalResourceId><ResourceType>%s</ResourceType>"+
				"<ResourceStatus>CREATE_COMPLETE</ResourceStatus></member>", r.ID, r.Name, r.Type)
		}
		return answer("<ListStackResourcesResponse><ListStackResourcesResult><StackResourceSummaries>%s</StackResourceSummaries></ListStackResourcesResult></ListStackResourcesResponse>", &members)
	case "GetEventSourceMapping":
		return answer(`{"State":"Enabled",%s`, d.find(name).Properties[1:])
	case "GetSchedule":
		return answer(`{"State":"ENABLED","Name":%q}`, d.find(name).Name)
	case "GetAccountSettings":
		return answer(`{"AccountLimit":{"ConcurrentExecutions":10,"UnreservedConcurrentExecutions":10}}`)
	case "DescribeContinuousBackups":
		return answer(`{"ContinuousBackupsDescription":{"PointInTimeRecoveryDescription":{"PointInTimeRecoveryStatus":"ENABLED"}}}`)
	case "GetBucketNotification":
		if !External() {
			return answer("<NotificationConfiguration><QueueConfiguration><Queue>%s</Queue></QueueConfiguration></NotificationConfiguration>", d.Get("Uploads").ARN)
		}
	}
	return Reply{}, false
}

// objectLock keeps the archive's locks. A lock can be made longer, and never shorter.
func (d *Deployment) objectLock(c *Call) (Reply, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	lock := cmp.Or(d.locks[c.Key], retention{Mode: "GOVERNANCE", RetainUntilDate: d.began.AddDate(0, 0, 1)})
	if c.Operation == "GetObjectRetention" {
		return answer("%s", testenv.Must(xml.Marshal(lock)))
	}
	if parseRetention(c.Body).RetainUntilDate.Before(lock.RetainUntilDate) {
		return Reply{Status: http.StatusForbidden, Body: []byte("<Error><Code>AccessDenied</Code></Error>")}, true
	}
	d.locks[c.Key] = parseRetention(c.Body)
	return answer("")
}
