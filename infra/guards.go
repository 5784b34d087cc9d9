package main

import (
	"github.com/aws/aws-cdk-go/awscdk/v2/awsiam"
	"github.com/aws/aws-cdk-go/awscdk/v2/awss3"

	"lintel/internal/deploy/aws/stack"
	"lintel/internal/ingest/inbox/s3inbox"
)

// guardBuckets adds the denials that bind everyone, the account's administrators too, for as long as the buckets' policies stay.
func (l *lintel) guardBuckets() {
	deny := func(bucket awss3.Bucket, prefix string, conditions map[string]any, actions ...string) {
		s := objects(bucket, prefix, actions...)
		s.SetEffect(awsiam.Effect_DENY)
		s.AddAnyPrincipal()
		s.AddConditions(&conditions)
		bucket.AddToResourcePolicy(s)
	}
	always := map[string]any{}
	except := func(functions ...function) map[string]any {
		var roles []*string
		for _, f := range functions {
			roles = append(roles, l.functions[f.name].Role().RoleArn())
		}
		return map[string]any{"ArnNotEquals": map[string]any{"aws:PrincipalArn": roles}}
	}
	// Object Lock protects versions. These keep a key from being hidden behind a newer one.
	deny(l.archive, "", always, "s3:DeleteObject")
	deny(l.archive, "", map[string]any{"Null": map[string]any{"s3:if-none-match": "true"}}, "s3:PutObject")

	deny(l.feed, "", except(publish), "s3:PutObject", "s3:DeleteObject", "s3:DeleteObjectVersion")

	// An upload leaves the inbox only by its validation, or by being set aside.
	deny(l.inbox, "", always, "s3:DeleteObject")
	deny(l.inbox, s3inbox.Prefix, except(validate, compute), "s3:DeleteObjectVersion")
	deny(l.inbox, stack.ReceiptPrefix, always, "s3:DeleteObjectVersion")
	deny(l.inbox, stack.ReceiptPrefix, except(validate, compute), "s3:PutObject")

	// The functions could not read these. A part of an upload names no storage class or key, so each rule needs its header to be there.
	deny(l.inbox, "", map[string]any{"StringEquals": map[string]any{"s3:x-amz-storage-class": []string{"GLACIER", "DEEP_ARCHIVE"}}}, "s3:PutObject")
	deny(l.inbox, "", map[string]any{"StringLike": map[string]any{"s3:x-amz-server-side-encryption": "aws:kms*"}}, "s3:PutObject")
	deny(l.inbox, "", map[string]any{"Null": map[string]any{"s3:x-amz-server-side-encryption-customer-algorithm": "false"}}, "s3:PutObject")
}
