module prices {
    exports prices;
}
