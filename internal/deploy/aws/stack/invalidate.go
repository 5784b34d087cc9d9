package stack

import (
	"context"
	"crypto/rand"
	"fmt"

	"github.com/aws/aws-sdk-go-v2/service/cloudfront"
	"github.com/aws/aws-sdk-go-v2/service/cloudfront/types"
)

// InvalidateFeed has CloudFront drop all that it has cached of the feed. A release's files are cached for a year, so
// a file that was restored would otherwise go on being served as it was.
func (s *Stack) InvalidateFeed(ctx context.Context) error {
	_, err := cloudfront.NewFromConfig(s.AWS).CreateInvalidation(ctx, &cloudfront.CreateInvalidationInput{
		DistributionId:    new(s.getenv(DistributionVariable)),
		InvalidationBatch: &types.InvalidationBatch{CallerReference: new(rand.Text()), Paths: &types.Paths{Quantity: new(int32(1)), Items: []string{"/*"}}},
	})
	if err != nil {
		return fmt.Errorf("invalidating the feed in CloudFront: %w", err)
	}
	return nil
}
