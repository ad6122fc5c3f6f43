module shop {
    requires prices;
}
