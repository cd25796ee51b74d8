package io.slabpool;

class FixedLeasesTest extends ContractTest implements LeaseContract {
    FixedLeasesTest() {
        super(AccessPath.FIXED_LEASES);
    }
}
