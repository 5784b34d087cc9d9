package main

import (
	"time"

	"github.com/aws/aws-cdk-go/awscdk/v2"
	"github.com/aws/aws-cdk-go/awscdk/v2/awscertificatemanager"
	"github.com/aws/aws-cdk-go/awscdk/v2/awscloudfront"
	"github.com/aws/aws-cdk-go/awscdk/v2/awscloudfrontorigins"
	"github.com/aws/jsii-runtime-go"

	"lintel/internal/public/feed"
)

func duration(d time.Duration) awscdk.Duration { return awscdk.Duration_Seconds(new(d.Seconds())) }

// addDistribution puts CloudFront in front of the feed, and returns its address.
func (l *lintel) addDistribution() string {
	// Each file brings its own Cache-Control. One without any is not kept, where CloudFront would keep it a day.
	cache := awscloudfront.NewCachePolicy(l.Stack, new("FeedCache"), &awscloudfront.CachePolicyProps{
		MinTtl: duration(0), DefaultTtl: duration(0), MaxTtl: days(365),
		EnableAcceptEncodingGzip: new(true), EnableAcceptEncodingBrotli: new(true),
	})
	headers := awscloudfront.NewResponseHeadersPolicy(l.Stack, new("FeedHeaders"), &awscloudfront.ResponseHeadersPolicyProps{
		ResponseHeadersPolicyName: new(l.deployment.Name + "-feed-" + *l.Region()),
		CorsBehavior: &awscloudfront.ResponseHeadersCorsBehavior{
			AccessControlAllowOrigins: jsii.Strings("*"), AccessControlAllowMethods: jsii.Strings(feed.CORSMethods...),
			AccessControlAllowHeaders: jsii.Strings("*"), AccessControlExposeHeaders: jsii.Strings(feed.CORSExposed...),
			AccessControlAllowCredentials: new(false), OriginOverride: new(true),
		},
		SecurityHeadersBehavior: &awscloudfront.ResponseSecurityHeadersBehavior{
			ContentTypeOptions:      &awscloudfront.ResponseHeadersContentTypeOptions{Override: new(true)},
			StrictTransportSecurity: &awscloudfront.ResponseHeadersStrictTransportSecurity{AccessControlMaxAge: days(365), Override: new(true)},
		},
	})
	// A cached error would hide a release from a vendor who asked a moment early.
	var uncached []*awscloudfront.ErrorResponse
	for _, status := range []float64{403, 404} {
		uncached = append(uncached, &awscloudfront.ErrorResponse{HttpStatus: &status, Ttl: duration(0)})
	}
	props := &awscloudfront.DistributionProps{
		Comment: new(l.deployment.Name + " feed"), DefaultRootObject: new(feed.FrontPath),
		DefaultBehavior: &awscloudfront.BehaviorOptions{
			Origin:               awscloudfrontorigins.S3BucketOrigin_WithOriginAccessControl(l.feed, nil),
			ViewerProtocolPolicy: awscloudfront.ViewerProtocolPolicy_HTTPS_ONLY,
			AllowedMethods:       awscloudfront.AllowedMethods_ALLOW_GET_HEAD_OPTIONS(),
			CachePolicy:          cache, ResponseHeadersPolicy: headers,
			// The bucket answers a browser's preflight, and needs its headers to do so.
			OriginRequestPolicy: awscloudfront.OriginRequestPolicy_CORS_S3_ORIGIN(),
		},
		ErrorResponses: &uncached,
	}
	domain := l.deployment.FeedDomain
	if domain != "" {
		props.DomainNames, props.MinimumProtocolVersion = jsii.Strings(domain), awscloudfront.SecurityPolicyProtocol_TLS_V1_2_2021
		props.Certificate = awscertificatemanager.Certificate_FromCertificateArn(l.Stack, new("FeedCertificate"), &l.deployment.FeedCertificate)
	}
	distribution := awscloudfront.NewDistribution(l.Stack, new("Distribution"), props)
	l.distribution = distribution
	// CloudFront's names are the account's, in all regions, and the CDK's name for this one has no region in it.
	control := distribution.Node().FindChild(new("Origin1")).Node().FindChild(new("S3OriginAccessControl")).Node().DefaultChild()
	control.(awscdk.CfnResource).AddPropertyOverride(new("OriginAccessControlConfig.Name"), l.deployment.Name+"-feed-"+*l.Region())
	suppress(distribution, "CFR1", "The feed is public, for vendors in any country.")
	suppress(distribution, "CFR2", "The origin is static public files, with no application for a firewall to protect.")
	suppress(distribution, "CFR3", "Who reads public data is no part of the audit trail, and vendors poll it every few seconds.")
	if domain != "" {
		return "https://" + domain
	}
	suppress(distribution, "CFR4", "CloudFront's own certificate fixes the TLS policy. Another needs feed_domain.")
	return "https://" + *distribution.DistributionDomainName()
}
