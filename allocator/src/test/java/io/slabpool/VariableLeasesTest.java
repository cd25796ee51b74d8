package io.slabpool;

class VariableLeasesTest extends ContractTest implements LeaseContract {
    VariableLeasesTest() {
        super(AccessPath.VARIABLE_LEASES);
    }
}
