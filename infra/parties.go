package main

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/aws/aws-cdk-go/awscdk/v2"
	"github.com/aws/aws-cdk-go/awscdk/v2/awsiam"

	"lintel/internal/deploy/aws/stack"
	"lintel/internal/ingest/inbox/s3inbox"
)

// A template may have 500 resources and 200 outputs, and each contributor's role takes one of both. So the first
// contributors in stack.yaml have their roles in the stack itself, and the others in nested stacks. A role that moved from
// one stack to another would get a new ARN, so each of the others is placed by its name alone.
const (
	mostOutputs          = 200
	rolesInMainStack     = 184
	nestedStacks         = 8
	mostRoles            = 950 // IAM allows an account 1000 by default.
	mostVendorPrincipals = 150 // SNS allows a policy 200, and 30 KB.
)

var punctuation = regexp.MustCompile(`[^A-Za-z0-9]`)

// idOf returns a construct's id for a name. An id has only letters and digits, and a-b must not collide with a_b.
func idOf(kind, name string) string {
	return kind + punctuation.ReplaceAllStringFunc(name, func(mark string) string { return hex.EncodeToString([]byte(mark)) })
}

// nested returns a nested stack, and adds it if need be.
func (l *lintel) nested(id string) awscdk.Stack {
	if l.nestedStacks[id] == nil {
		l.nestedStacks[id] = awscdk.NewNestedStack(l.Stack, &id, nil)
	}
	return l.nestedStacks[id]
}

func (l *lintel) addContributors() {
	for n, name := range l.deployment.listed {
		if l.deployment.Contributors[name].Retired {
			continue
		}
		scope := l.Stack
		if n >= rolesInMainStack {
			scope = l.nested(fmt.Sprint("Contributors", sha256.Sum256([]byte(name))[0]%nestedStacks))
		}
		receipts := stack.ReceiptPrefix + name + "/"
		list := allow(l.inbox.BucketArn(), "s3:ListBucket")
		list.AddCondition(new("StringLike"), map[string]any{"s3:prefix": receipts + "*"})
		l.addRole(scope, idOf("Contributor", name), "Uploads for the contributor "+name, l.deployment.Contributors[name], statements{
			objects(l.inbox, s3inbox.Prefix+name+"/", "s3:PutObject", "s3:AbortMultipartUpload"), objects(l.inbox, receipts, "s3:GetObject"), list,
		})
	}
}

// addVendors lets each vendor subscribe to the release topic as itself, and read the table of levels through a role.
// A policy on the table would not do, since its key is one that AWS manages, and no other account may use that.
func (l *lintel) addVendors() {
	var subscribers []awsiam.IPrincipal
	for _, name := range slices.Sorted(maps.Keys(l.deployment.Vendors)) {
		vendor := l.deployment.Vendors[name]
		subscribers = append(subscribers, principalsOf(vendor)...)
		l.addRole(l.nested("Vendors"), idOf("Vendor", name), "Levels for the vendor "+name, vendor, statements{allow(l.levels.TableArn(), "dynamodb:Query", "dynamodb:GetItem")})
	}
	if len(subscribers) > 0 {
		subscribe := allow(l.releaseTopic.TopicArn(), "sns:Subscribe")
		subscribe.AddPrincipals(subscribers...)
		l.releaseTopic.AddToResourcePolicy(subscribe)
	}
}

func principalsOf(p party) (principals []awsiam.IPrincipal) {
	for _, arn := range p.Principals {
		principals = append(principals, awsiam.NewArnPrincipal(&arn))
	}
	return principals
}

// addRole adds a party's role, and outputs its ARN if there is room.
func (l *lintel) addRole(scope awscdk.Stack, id, description string, p party, grants statements) {
	role := awsiam.NewRole(scope, &id, &awsiam.RoleProps{
		Description: &description, AssumedBy: awsiam.NewCompositePrincipal(principalsOf(p)...),
		InlinePolicies: &map[string]awsiam.PolicyDocument{"Access": awsiam.NewPolicyDocument(&awsiam.PolicyDocumentProps{Statements: &grants})},
	})
	suppress(role, "IAM5", prefixes)
	if scope != l.Stack {
		awscdk.NewCfnOutput(scope, new(id+"RoleOutput"), &awscdk.CfnOutputProps{Key: new(id + "Role"), Value: role.RoleArn()})
	} else if l.outputs < mostOutputs {
		l.output(id+"Role", role.RoleArn())
	}
}
