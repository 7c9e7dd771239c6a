// This build or an earlier release's, for workloads that compare the two. An OS process can load only one of them.

/** The runner builds it, for a workload that names it as its `release`. */
export const RELEASE = "1e6e1fa";

export const thisBuild = () => import("beamish/entities");
export const theRelease = () => import(`../../.cache/released-${RELEASE}/dist/entities.js`);
