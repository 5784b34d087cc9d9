package stack

import (
	"context"
	"net"
	"net/http"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
)

// A call fails, and is tried again, once no byte has moved for this long. There is no limit on a transfer that goes on
// moving, since an object may have gigabytes.
const (
	callStall   = 10 * time.Second
	objectStall = 30 * time.Second
)

// WithDeadlines returns a configuration whose calls cannot hang. The SDK's own waits for an answer without end.
func WithDeadlines(cfg aws.Config, stall time.Duration) aws.Config {
	client, ok := cfg.HTTPClient.(*awshttp.BuildableClient)
	if !ok {
		client = awshttp.NewBuildableClient()
	}
	cfg.HTTPClient = client.WithTransportOptions(func(t *http.Transport) {
		t.MaxIdleConns, t.MaxIdleConnsPerHost = 512, 512 // A batch of releases has hundreds of calls under way.
		t.DialContext = func(ctx context.Context, network, address string) (net.Conn, error) {
			connection, err := (&net.Dialer{Timeout: stall}).DialContext(ctx, network, address)
			if err != nil {
				return nil, err
			}
			return deadlineConn{connection, stall}, nil
		}
	})
	return cfg
}

// deadlineConn moves its deadline on with each read and write. A write moves that of reading too, since the wait for
// the answer begins while the request is still being sent.
type deadlineConn struct {
	net.Conn
	stall time.Duration
}

func (c deadlineConn) Read(p []byte) (int, error) {
	if err := c.SetDeadline(time.Now().Add(c.stall)); err != nil {
		return 0, err
	}
	return c.Conn.Read(p)
}

func (c deadlineConn) Write(p []byte) (int, error) {
	if err := c.SetDeadline(time.Now().Add(c.stall)); err != nil {
		return 0, err
	}
	return c.Conn.Write(p)
}
